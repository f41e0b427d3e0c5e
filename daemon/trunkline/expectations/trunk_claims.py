"""Claims about each trunk that a selector matches. A trunk without an LSP meets none of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trunkline.expectations.claims import Bound, Verdict, refuted
from trunkline.model.arrays import Bools, Floats
from trunkline.model.network import Network
from trunkline.model.plan import Lsps, PeriodPlan
from trunkline.model.units import format_bandwidth, format_delay, format_percent
from trunkline.policy.subjects import TrunkSelector, path_text, trunk_text

_Fault = tuple[Bools, int, str]
"""The trunks that break a claim, one of them, and what it does."""

_SHOW: dict[str, Callable[[float], str]] = {
    "delay": format_delay,
    "loss": format_percent,
    "hops": "{:g}".format,
    "paths": "{:g}".format,
    "bandwidth": format_bandwidth,
}


@dataclass(frozen=True, eq=False)
class _TrunkClaim(ABC):
    selector: TrunkSelector

    def check(self, network: Network, period: PeriodPlan) -> Verdict:
        chosen = self._chosen(period)
        if not chosen.any():
            return Verdict(False)
        fault: _Fault | None
        if (bare := chosen & (_per_trunk(period) == 0)).any():
            trunk = int(bare.argmax())
            fault = bare, trunk, f"has no LSP: {period.reasons.get(trunk, 'it is unplaced')}"
        elif (fault := self._fault(network, period, chosen)) is None:
            return Verdict(True)
        culprits, trunk, what = fault
        example = f"{trunk_text(network, period.trunks, trunk)} {what}"
        return refuted(example, int(culprits.sum()), "trunk")

    def _chosen(self, period: PeriodPlan) -> Bools:
        return self.selector.matches(period.trunks)

    @abstractmethod
    def _fault(self, network: Network, period: PeriodPlan, chosen: Bools) -> _Fault | None: ...


@dataclass(frozen=True, eq=False)
class IsPlaced(_TrunkClaim):
    def _fault(self, network: Network, period: PeriodPlan, chosen: Bools) -> _Fault | None:
        unplaced = period.unplaced_mbps * chosen
        if not unplaced.any():
            return None
        trunk = int(unplaced.argmax())
        amount = format_bandwidth(unplaced[trunk])
        return unplaced > 0, trunk, f"has {amount} unplaced: {period.reasons[trunk]}"


@dataclass(frozen=True, eq=False)
class IsProtected(_TrunkClaim):
    """Every LSP has a backup, which shares none of the risks that its Protect rules name."""

    def _fault(self, network: Network, period: PeriodPlan, chosen: Bools) -> _Fault | None:
        lsps, backups = period.lsps, period.backups
        shared = {int(backups.protects[backup]): risks for backup, risks in backups.shared.items()}
        broken = chosen[lsps.trunk]
        broken[np.delete(backups.protects, list(backups.shared))] = False
        if not broken.any():
            return None
        lsp = int((lsps.bandwidth_mbps * broken).argmax())
        if lsp in shared:
            what = f", whose backup shares {', '.join(shared[lsp])}"
        else:
            what = f", which has no backup: {backups.lacking.get(lsp, 'no Protect rule covers it')}"
        return _blame(network, period, broken, lsp, what)


@dataclass(frozen=True, eq=False)
class Crosses(_TrunkClaim):
    """Every LSP uses one of some links, or with `wanted` false, none does."""

    links: Bools
    node: int | None
    """For a node, the links are those into it. Trunks that start or end there are left out."""
    wanted: bool

    def _chosen(self, period: PeriodPlan) -> Bools:
        trunks = period.trunks
        chosen = self.selector.matches(trunks)
        if self.node is not None:
            chosen &= (trunks.source != self.node) & (trunks.target != self.node)
        return chosen

    def _fault(self, network: Network, period: PeriodPlan, chosen: Bools) -> _Fault | None:
        lsps = period.lsps
        crosses = _along(lsps, self.links.astype(float)) > 0
        broken = (crosses != self.wanted) & chosen[lsps.trunk]
        if not broken.any():
            return None
        return _blame(network, period, broken, int((lsps.bandwidth_mbps * broken).argmax()), "")


@dataclass(frozen=True, eq=False)
class Uses(_TrunkClaim):
    """Some LSP has this path. Only trunks between the path's ends can be meant."""

    nodes: tuple[int, ...]

    def _fault(self, network: Network, period: PeriodPlan, chosen: Bools) -> _Fault | None:
        lsps, lacking = period.lsps, chosen.copy()
        for lsp in np.flatnonzero(chosen[lsps.trunk]).tolist():
            if tuple(network.targets[lsps.path(lsp)].tolist()) == self.nodes[1:]:
                lacking[lsps.trunk[lsp]] = False
        if not lacking.any():
            return None
        trunk = int(lacking.argmax())
        paths = (lsps.path(lsp).tolist() for lsp in np.flatnonzero(lsps.trunk == trunk).tolist())
        return lacking, trunk, f"uses only {'; '.join(path_text(network, one) for one in paths)}"


@dataclass(frozen=True, eq=False)
class PathsHave(_TrunkClaim):
    figure: str
    """`delay`, `loss` or `hops`, of every LSP."""
    bound: Bound

    def _fault(self, network: Network, period: PeriodPlan, chosen: Bools) -> _Fault | None:
        lsps = period.lsps
        if self.figure == "loss":
            values = -np.expm1(_along(lsps, np.log1p(-network.losses)))
        else:
            values = _along(lsps, network.delays) if self.figure == "delay" else np.diff(lsps.start)
        broken = self.bound.broken_by(values) & chosen[lsps.trunk]
        if not broken.any():
            return None
        worst = self.bound.worst(values, broken)
        shown = self.bound.shown(values[worst], _SHOW[self.figure])
        return _blame(network, period, broken, worst, f", with {self.figure} {shown}")


@dataclass(frozen=True, eq=False)
class TrunkHas(_TrunkClaim):
    figure: str
    """`paths`, the number of its LSPs, or `bandwidth`, their sum."""
    bound: Bound

    def _fault(self, network: Network, period: PeriodPlan, chosen: Bools) -> _Fault | None:
        values = _per_trunk(period, None if self.figure == "paths" else period.lsps.bandwidth_mbps)
        if not (broken := self.bound.broken_by(values) & chosen).any():
            return None
        worst = self.bound.worst(values, broken)
        shown = self.bound.shown(values[worst], _SHOW[self.figure])
        return broken, worst, f"has {self.figure} = {shown}"


def _along(lsps: Lsps, per_link: Floats) -> Floats:
    return np.add.reduceat(per_link[lsps.links], lsps.start[:-1])


def _per_trunk(period: PeriodPlan, per_lsp: Floats | None = None) -> Floats:
    """The sum over each trunk's LSPs, or their number."""
    return np.bincount(period.lsps.trunk, per_lsp, len(period.trunks)).astype(np.float64)


def _blame(network: Network, period: PeriodPlan, broken: Bools, lsp: int, more: str) -> _Fault:
    lsps = period.lsps
    amount, path = format_bandwidth(lsps.bandwidth_mbps[lsp]), lsps.path(lsp).tolist()
    what = f"sends {amount} over {path_text(network, path)}{more}"
    return _per_trunk(period, broken.astype(float)) > 0, int(lsps.trunk[lsp]), what
