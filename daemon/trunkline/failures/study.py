"""Examines one failure of one plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trunkline.dimensioning.contingencies import Contingencies
from trunkline.failures.aftermath import on_backups, state_after
from trunkline.failures.connectivity import Connectivity
from trunkline.failures.result import Finding, Reoptimized
from trunkline.failures.scenarios import Scenario
from trunkline.model.configuration import Configuration
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan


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

    def examine(self, scenarios: Sequence[Scenario]) -> list[Finding]:
        return [self._finding(scenario) for scenario in scenarios]

    def _finding(self, scenario: Scenario) -> Finding:
        network, plan = self._network, self._plan
        failed = np.zeros(len(network.links), bool)
        failed[list(scenario.links)] = True
        up = plan.links.up & ~failed

        backup = on_backups(network, plan, failed)
        after = self._contingencies.after(failed)
        lost = after.unplaced_mbps - plan.unplaced_mbps
        extra = after.extra_capacity_mbps
        state = state_after(network, plan, up, after.load, lost, after.moved_mbps, extra)

        left, losing = Connectivity(network, up), np.flatnonzero(lost > 0)
        joined = left.joins(plan.trunks.source[losing], plan.trunks.target[losing])
        isolated = left.isolated_since(
            self._intact, () if scenario.node is None else [scenario.node]
        )
        return Finding(
            scenario.name,
            scenario.kind,
            tuple(network.links[link].id for link in scenario.links),
            backup.affected_mbps,
            tuple(network.nodes[node].name for node in isolated),
            float(lost[losing[~joined]].sum()),
            backup.state,
            Reoptimized(**vars(state), gap=after.gap),
        )
