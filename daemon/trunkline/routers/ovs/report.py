"""Compares a switch's flows and groups with an intent."""

from collections.abc import Callable, Mapping
from functools import partial

from trunkline.model.units import quoted
from trunkline.routers.driver import Report, Standing, State
from trunkline.routers.intent import Intent, Lsp, Tunnel
from trunkline.routers.ovs.draft import Draft
from trunkline.routers.ovs.lsp_flows import ends_here
from trunkline.routers.ovs.notes import Common, Owner
from trunkline.routers.ovs.openflow import Piece
from trunkline.routers.ovs.pipeline import UnfitError
from trunkline.routers.ovs.split_flows import fractions

_LEFTOVERS = "(flows that nothing needs)"


def compare(draft: Draft, intent: Intent, known: Mapping[str, Lsp]) -> Report:
    """`draft` is as the switch was found."""
    held = draft.pieces
    common = {part: draft.of_common(part) for part in Common}
    stale = {part for part in Common if held.get(part, Piece()) != common[part]}
    missing = [f"the bridge has no edge port {quoted(port)}" for port in draft.missing_edge_ports()]

    def standing(owner: Owner, wanted: Callable[[], Piece], needs: Common | None) -> Standing:
        try:
            if held[owner] != wanted() or needs in stale:
                return Standing(State.PENDING, "the switch holds it differently")
        except UnfitError as error:
            return Standing(State.FAILED, str(error))
        return Standing(State.INSTALLED, missing[0] if missing else "")

    lsps: dict[str, Standing] = {}
    for name in (owner for owner in held if isinstance(owner, str)):
        if lsp := intent.lsps.get(name) or known.get(name):
            needs = Common.EXIT if ends_here(held[name]) else None
            lsps[name] = standing(name, partial(draft.of_lsp, lsp), needs)
        else:
            lsps[name] = Standing(State.INSTALLED)
    if any(not common[part].flows for part in stale):
        lsps[_LEFTOVERS] = Standing(State.INSTALLED)  # Any change clears them away.
    splits = {
        tunnel: standing(tunnel, partial(draft.of_split, split), Common.ENTRY)
        for tunnel, split in intent.splits.items()
        if tunnel in held
    }
    return Report(
        lsps,
        {owner: fractions(piece) for owner, piece in held.items() if isinstance(owner, Tunnel)},
        frozenset(name for name in intent.lsps if not _installed(lsps.get(name))),
        frozenset(tunnel for tunnel in intent.splits if not _installed(splits.get(tunnel))),
    )


def _installed(standing: Standing | None) -> bool:
    return standing is not None and standing.state is State.INSTALLED
