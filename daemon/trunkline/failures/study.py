"""Examines one failure of one plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from trunkline.dimensioning.contingencies import Contingencies
from trunkline.dimensioning.limits import ROUNDING
from trunkline.failures.connectivity import Connectivity
from trunkline.failures.result import Finding, Reoptimized, State
from trunkline.failures.scenarios import Scenario
from trunkline.model.arrays import Bools, Floats
from trunkline.model.configuration import Configuration
from trunkline.model.failover import fail_over, hit
from trunkline.model.lsp_tables import select
from trunkline.model.network import Network
from trunkline.model.plan import NO_BACKUPS, Lsps, PeriodPlan


@dataclass(frozen=True, eq=False)
class Subject:
    """All that a worker needs."""

    network: Network
    configuration: Configuration
    plan: PeriodPlan


class Study:
    def __init__(self, subject: Subject) -> None:
        self._network, self._plan = subject.network, subject.plan
        self._contingencies = Contingencies(subject.network, subject.configuration, subject.plan)
        self._intact = Connectivity(subject.network, subject.plan.links.up)
        self._rounding_mbps = 1e-12 * float(subject.plan.target_mbps.sum())

    def examine(self, scenarios: Sequence[Scenario]) -> list[Finding]:
        return [self._finding(scenario) for scenario in scenarios]

    def _finding(self, scenario: Scenario) -> Finding:
        network, plan = self._network, self._plan
        failed = np.zeros(len(network.links), bool)
        failed[list(scenario.links)] = True
        up = plan.links.up & ~failed

        struck = _only_trunks_on(plan, failed)
        failover = fail_over(struck, failed)
        offered = plan.links.load - self._load(struck.lsps) + self._load(failover.paths)
        over = offered - network.capacities
        over[over <= ROUNDING * network.capacities] = 0.0
        switched = float((failover.affected_mbps - failover.lost_mbps).sum())
        backup = self._state(up, offered, failover.lost_mbps, switched, over * up)

        after = self._contingencies.after(failed)
        lost = after.unplaced_mbps - plan.unplaced_mbps
        state = self._state(up, after.load, lost, after.moved_mbps, after.extra_capacity_mbps)

        left, losing = Connectivity(network, up), np.flatnonzero(lost > 0)
        joined = left.joins(plan.trunks.source[losing], plan.trunks.target[losing])
        isolated = left.isolated_since(self._intact, scenario.node)
        return Finding(
            scenario.name,
            scenario.kind,
            tuple(network.links[link].id for link in scenario.links),
            float(failover.affected_mbps.sum()),
            tuple(network.nodes[node].name for node in isolated),
            float(lost[losing[~joined]].sum()),
            backup,
            Reoptimized(**vars(state), gap=after.gap),
        )

    def _load(self, lsps: Lsps) -> Floats:
        flow = np.repeat(lsps.bandwidth_mbps, np.diff(lsps.start))
        return np.bincount(lsps.links, flow, len(self._network.links)).astype(np.float64)

    def _state(self, up: Bools, load: Floats, lost: Floats, moved: float, extra: Floats) -> State:
        links, capacity, trunks = self._network.links, self._network.capacities, self._plan.trunks
        utilization = np.divide(load, capacity, out=np.zeros(len(load)), where=up & (capacity > 0))
        peak = float(utilization.max())
        busy = peak > ROUNDING
        changed = np.flatnonzero(lost)
        by_class = np.bincount(trunks.traffic_class[changed], lost[changed], len(trunks.classes))
        by_class = np.where(by_class > self._rounding_mbps, by_class, 0.0)
        return State(
            peak if busy else 0.0,
            links[int(utilization.argmax())].id if busy else None,
            float(by_class.sum()),
            dict(zip(trunks.classes, by_class.tolist(), strict=True)),
            moved,
            {links[link].id: float(extra[link]) for link in np.flatnonzero(extra)},
        )


def _only_trunks_on(plan: PeriodPlan, failed: Bools) -> PeriodPlan:
    """The plan with the LSPs and backups of the other trunks left out, which a failure ignores."""
    lsps, backups = plan.lsps, plan.backups
    struck = np.zeros(len(plan.trunks), bool)
    struck[lsps.trunk[hit(lsps, failed)]] = True
    kept, spare = np.flatnonzero(struck[lsps.trunk]), np.flatnonzero(struck[backups.paths.trunk])
    theirs = replace(
        NO_BACKUPS,
        paths=select(backups.paths, spare),
        protects=np.searchsorted(kept, backups.protects[spare]),
    )
    return replace(plan, lsps=select(lsps, kept), backups=theirs)
