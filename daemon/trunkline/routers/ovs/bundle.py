"""The commands that take a switch from one set of pieces to another, for `ovs-ofctl bundle`."""

from collections.abc import Iterable, Iterator

from trunkline.routers.ovs.openflow import COOKIE, Piece


def bundle(before: Iterable[Piece], after: Iterable[Piece]) -> Iterator[str]:
    """A group exists before anything names it. A flow that is replaced keeps its counters."""
    old, new = _joined(before), _joined(after)
    for number, group in sorted(new.groups.items(), key=lambda item: item[1].kind != "type=ff"):
        if group != old.groups.get(number):
            yield f"group {'modify' if number in old.groups else 'add'} group_id={number},{group}"
    for where, flow in new.flows.items():
        if flow != old.flows.get(where) and flow.note:
            yield f"flow add cookie={COOKIE:#x},{where},actions={flow.note.action()},{flow.actions}"
    for where in old.flows.keys() - new.flows.keys():
        yield f"flow delete_strict cookie={COOKIE:#x}/-1,{where}"
    for number in old.groups.keys() - new.groups.keys():
        yield f"group delete group_id={number}"


def _joined(pieces: Iterable[Piece]) -> Piece:
    whole = Piece()
    for piece in pieces:
        whole.flows |= piece.flows
        whole.groups |= piece.groups
    return whole
