"""An LSP's flows: push at its ingress, swap on the way, and pop at its egress."""

from trunkline.routers.intent import Lsp
from trunkline.routers.ovs.notes import Note
from trunkline.routers.ovs.openflow import Flow, Piece, Place, place
from trunkline.routers.ovs.pipeline import (
    LABEL_PRIORITY,
    UNSEEN,
    Table,
    UnfitError,
    Wiring,
    key,
)

# A label does not say what is under it, so IPv6 gets its explicit null below the LSP's.
_IPV6_NULL = 2
_LABELS = range(16, 1 << 20)


def head_key(name: str) -> str:
    return key("lsp", name)


def lsp_piece(lsp: Lsp, node: str, wiring: Wiring, tc_bits: int) -> Piece:
    if len(lsp.labels) != len(lsp.links) or not all(label in _LABELS for label in lsp.labels):
        raise UnfitError("it lacks a label for each link, as it crosses a router of another kind")
    flows: dict[Place, str] = {}
    for hop in (hop for hop, name in enumerate(lsp.nodes) if name == node):
        if hop == len(lsp.links):
            flows |= _pop(lsp.labels[-1])
            continue
        output = f"output:{wiring.port_of(lsp.links[hop])}"
        if hop == 0:
            head, push = f"metadata={head_key(lsp.name)}", _push(lsp.labels[0], tc_bits)
            flows[place(Table.HEADS, 1, "ip", head)] = f"{push},{output}"
            flows[place(Table.HEADS, 1, "ipv6", head)] = (
                f"{_push(_IPV6_NULL, tc_bits)},{push},{output}"
            )
        else:
            swap = f"set_field:{lsp.labels[hop]}->mpls_label,dec_mpls_ttl"
            flows[_labelled(lsp.labels[hop - 1])] = f"{swap},{output}"
    return Piece({where: Flow(Note(lsp.name), actions) for where, actions in flows.items()})


def ends_here(piece: Piece) -> bool:
    return any(flow.actions.startswith("pop_mpls") for flow in piece.flows.values())


def _labelled(label: int, *match: str) -> Place:
    return place(Table.FIRST, LABEL_PRIORITY, "mpls", UNSEEN, f"mpls_label={label}", *match)


def _push(label: int, tc_bits: int) -> str:
    marks = f"set_field:{label}->mpls_label,set_field:{tc_bits}->mpls_tc,set_mpls_ttl(255)"
    return f"push_mpls:0x8847,{marks}"


def _pop(label: int) -> dict[Place, str]:
    deliver = f"resubmit(,{Table.DELIVERY})"
    return {
        _labelled(label, "mpls_bos=1"): f"pop_mpls:0x0800,{deliver}",
        _labelled(label, "mpls_bos=0"): f"pop_mpls:0x8847,pop_mpls:0x86dd,{deliver}",
    }
