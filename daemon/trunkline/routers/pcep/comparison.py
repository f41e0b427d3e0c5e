"""Compares the LSPs that a router reports with the intent."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, product
from typing import NamedTuple

from trunkline.routers.driver import Report, Standing, State
from trunkline.routers.intent import Intent, Lsp, Tunnel
from trunkline.routers.marking import class_color, tunnel_name
from trunkline.routers.pcep.codec.hops import Hop
from trunkline.routers.pcep.encoding import BYTES_PER_MBIT, Encoder, same_path
from trunkline.routers.pcep.faults import lsp_error_text
from trunkline.routers.pcep.layout import Limits, Slot, Want, assign, wants_of
from trunkline.routers.pcep.lsp_table import stem
from trunkline.routers.pcep.reports import Reported
from trunkline.routers.segments import Unpinnable


class Identity(NamedTuple):
    """What one of the router's LSPs is to us."""

    tunnel: Tunnel | None
    lsp: Lsp | None
    hops: tuple[Hop, ...]


class Comparer:
    def __init__(self) -> None:
        self.identities: dict[str, Identity] = {}
        """By symbolic name. Once the IGP has changed, labels no longer tell what was meant."""

    def name_of(self, held: Reported) -> str:
        identity = self.identities.get(held.name)
        is_known = identity and same_path(held.hops, identity.hops)
        return identity.lsp.name if identity and is_known and identity.lsp else held.name

    def by_tunnel(
        self, ours: Iterable[Reported], lsps: Iterable[Lsp]
    ) -> dict[Tunnel | None, list[Reported]]:
        tunnels = {stem(name): one.tunnel for name, one in self.identities.items()}
        for lsp in lsps:
            tunnels[tunnel_name(lsp.tunnel)] = tunnels[tunnel_name(lsp.tunnel, lsp)] = lsp.tunnel
        groups = defaultdict(list)
        for held in ours:
            groups[tunnels.get(stem(held.name))].append(held)
        return groups

    def compare(
        self,
        intent: Intent,
        known: Mapping[str, Lsp],
        ours: Sequence[Reported],
        encoder: Encoder,
        limits: Limits,
    ) -> Report:
        wanted = (share.lsp for split in intent.splits.values() for share in split.shares)
        candidates = defaultdict(list)
        for lsp in chain(wanted, known.values()):
            candidates[tunnel_name(lsp.tunnel, lsp)].append(lsp)
        groups = self.by_tunnel(ours, chain(*candidates.values()))
        self.identities = {
            held.name: Identity(
                tunnel,
                self._identify(held, candidates[stem(held.name) or ""], encoder, limits),
                held.hops,
            )
            for tunnel, group in groups.items()
            for held in group
        }
        lsps = {self.name_of(held): _standing(held) for held in ours}
        splits = {tunnel: self._fractions(group) for tunnel, group in groups.items() if tunnel}
        outdated_lsps, outdated_splits = set(), set()
        for tunnel, split in intent.splits.items():
            slots, spare = list[Slot](), list[Reported]()
            with suppress(Unpinnable):
                slots, spare = assign(wants_of(split, encoder, limits), groups.get(tunnel, ()))
            pinned = {x.want.lsp.name for x in slots if x.held and x.want.is_path_of(x.held)}
            met = {x.want.lsp.name for x in slots if x.is_settled}
            names = {share.lsp.name for share in split.shares}
            outdated_lsps |= names - met
            for name in (names - pinned) & lsps.keys() if slots else ():
                lsps[name] = Standing(State.PENDING, "the router's hops no longer pin its path")
            if met != names or spare:
                outdated_splits.add(tunnel)
            stems = {slot.want.stem for slot in slots}
            # An LSP under another name is no part of the balance, once these can take over.
            replaced = all(slot.can_take_over(limits.setup_type) for slot in slots)
            if met != names or any(not replaced or stem(one.name) in stems for one in spare):
                continue
            splits[tunnel] = dict.fromkeys(map(self.name_of, spare), 0.0)
            splits[tunnel] |= {slot.want.lsp.name: slot.want.fraction for slot in slots}
            for slot in slots:
                if remark := _steering(slot.want, len(stems) > 1):
                    state, detail = lsps[name := slot.want.lsp.name]
                    lsps[name] = Standing(state, f"{detail}; {remark}".removeprefix("; "))
        return Report(lsps, splits, frozenset(outdated_lsps), frozenset(outdated_splits))

    def _identify(
        self, held: Reported, candidates: Sequence[Lsp], encoder: Encoder, limits: Limits
    ) -> Lsp | None:
        # The SID depth may have changed since it was sent.
        for depth, lsp in product((limits.sid_depth, None), candidates):
            with suppress(Unpinnable):
                if same_path(held.hops, encoder.hops(lsp.links, limits.setup_type, depth)):
                    return lsp
        before = self.identities.get(held.name)
        return before.lsp if before and same_path(held.hops, before.hops) else None

    def _fractions(self, group: Sequence[Reported]) -> dict[str, float]:
        weights: dict[str, float] = defaultdict(float)
        for held in group:
            lsp = self.identities[held.name].lsp
            planned = lsp.bandwidth_mbps * BYTES_PER_MBIT if lsp else 0.0
            weights[self.name_of(held)] += (held.bytes_per_s or planned or 1.0) * bool(held.hops)
        total = sum(weights.values()) or 1.0
        return {name: weight / total for name, weight in weights.items()}


def _steering(want: Want, has_rival: bool) -> str | None:
    """For an LSP that steering its class to the tunnel does not give its share."""
    color = want.route.color
    if color and (has_rival or color != class_color(want.lsp.tunnel.traffic_class)):
        return f"it carries what the router steers to colour {color}"
    return "the router's own steering decides what it carries" if has_rival else None


def _standing(held: Reported) -> Standing:
    if held.up:
        return Standing(State.INSTALLED)
    if held.error_code:
        return Standing(State.FAILED, lsp_error_text(held.error_code))
    status = held.status.name.lower().replace("_", " ")
    return Standing(State.PENDING, f"the router reports it as {status}")
