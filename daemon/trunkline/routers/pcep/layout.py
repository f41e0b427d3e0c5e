"""Which PCEP LSPs a split needs, and which of the router's LSPs each of them is."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from trunkline.routers.intent import Lsp, Split
from trunkline.routers.marking import tunnel_color, tunnel_name
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.commands import Route
from trunkline.routers.pcep.encoding import BYTES_PER_MBIT, Encoder, same_path
from trunkline.routers.pcep.lsp_table import stem
from trunkline.routers.pcep.reports import Reported
from trunkline.routers.segments import Unpinnable

_ONE_KBIT = 125
"""In bytes. Routers round to it."""
_TOKEN_MBPS = 1.0
"""To balance by, among backups and alternates, for which the plan reserves nothing."""


class Limits(NamedTuple):
    setup_type: SetupType
    sid_depth: int | None
    max_paths: int


class Want(NamedTuple):
    stem: str
    lsp: Lsp
    fraction: float
    route: Route

    def is_path_of(self, held: Reported) -> bool:
        return same_path(held.hops, self.route.hops) and self.ends_like(held)

    def ends_like(self, held: Reported) -> bool:
        end = held.endpoint
        return end is None or end.is_unspecified or end == self.route.destination

    def is_met_by(self, held: Reported) -> bool:
        rate = self.route.bytes_per_s
        same_rate = rate is None or math.isclose(
            held.bytes_per_s or 0, rate, rel_tol=1e-6, abs_tol=_ONE_KBIT
        )
        return same_rate and self.is_path_of(held) and not held.failed


class Slot(NamedTuple):
    name: str
    want: Want
    held: Reported | None

    @property
    def is_settled(self) -> bool:
        return self.held is not None and self.held.delegated and self.want.is_met_by(self.held)

    def can_take_over(self, setup_type: SetupType) -> bool:
        """An SR path needs no signalling, and FRR without kernel MPLS never reports one as up."""
        return self.is_settled and (setup_type is SetupType.SR or bool(self.held and self.held.up))


def wants_of(split: Split, encoder: Encoder, limits: Limits) -> list[Want]:
    """Raises Unpinnable, whose text is the objection."""
    tunnel, shares = split.tunnel, split.shares
    if any(route.lsps for route in split.prefixes):
        raise Unpinnable("PCEP cannot bind a source prefix to an LSP")
    source, destination = encoder.router_id(tunnel.ingress), encoder.router_id(tunnel.egress)
    if source.version != destination.version:
        raise Unpinnable("the router_ids of its ends mix IPv4 and IPv6")
    stems = [tunnel_name(tunnel, share.lsp) for share in shares]
    if (paths := max(Counter(stems).values(), default=0)) > limits.max_paths:
        raise Unpinnable(f"it is split over {paths} paths, and max_paths is {limits.max_paths}")
    wants = []
    for name, (lsp, fraction, _) in zip(stems, shares, strict=True):
        route = Route(source, destination, encoder.hops(lsp.links, *limits[:2]))
        if limits.setup_type is SetupType.SR:
            route = route._replace(color=tunnel_color(tunnel, lsp))
        else:
            # The router balances by bandwidth, so the bandwidths must follow the fractions.
            group = [one for other, one in zip(stems, shares, strict=True) if other == name]
            part = fraction / sum(one.fraction for one in group)
            token = _TOKEN_MBPS if len(group) > 1 else 0.0
            rate = part * (sum(one.lsp.bandwidth_mbps for one in group) or token) * BYTES_PER_MBIT
            if len(group) > 1 and rate < _ONE_KBIT:
                raise Unpinnable("a path has under 1 kbit/s, which is too little to balance by")
            route = route._replace(bytes_per_s=rate)
        wants.append(Want(name, lsp, fraction, route))
    return wants


def assign(wants: Sequence[Want], held: Iterable[Reported]) -> tuple[list[Slot], list[Reported]]:
    """With the LSPs that are left over. One that has a wanted path keeps it."""
    spare = sorted(held, key=lambda one: (len(one.name), one.name, one.plsp_id))
    taken = {one.name for one in spare}
    slots: dict[int, Slot] = {}
    for suits in (Want.is_path_of, Want.ends_like, None):
        for at, want in enumerate(wants):
            if at in slots:
                continue
            own = (one for one in spare if stem(one.name) == want.stem)
            if found := next((one for one in own if not suits or suits(want, one)), None):
                spare.remove(found)
                slots[at] = Slot(found.name, want, found)
            elif not suits:
                names = (f"{want.stem}-{n}" if n > 1 else want.stem for n in count(1))
                taken.add(name := next(one for one in names if one not in taken))
                slots[at] = Slot(name, want, None)
    return [slots[at] for at in range(len(wants))], spare
