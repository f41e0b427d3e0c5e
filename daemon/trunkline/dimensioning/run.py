"""One pass of dimensioning under fixed settings, and the figures of its result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trunkline.dimensioning.limits import ROUNDING
from trunkline.dimensioning.link_curves import LinkCurves
from trunkline.dimensioning.lsps import link_loads
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.solver import Solution
from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import Measure, Settings
from trunkline.model.plan import Objective


def utilizations(load: Floats, capacity: Floats, up: Bools) -> Floats:
    """Those of the links that are up and have capacity; a lone zero if there are none."""
    counted = up & (capacity > 0)
    return load[counted] / capacity[counted] if counted.any() else np.zeros(1)


@dataclass(frozen=True, eq=False)
class Run:
    problem: Problem
    settings: Settings
    solution: Solution
    up: Bools

    def _loads(self, flow: Floats) -> Floats:
        lsps, problem = self.solution.lsps, self.problem
        rows = problem.trunks.traffic_class[lsps.trunk]
        return link_loads(lsps, flow, rows, (len(problem.trunks.classes), len(self.up)))

    @cached_property
    def class_load(self) -> Floats:
        load = self.problem.reserved + self._loads(self.solution.lsps.bandwidth_mbps)
        # Summing can leave a full link a last digit above its limit.
        return np.minimum(load, self.problem.class_max)

    @cached_property
    def load(self) -> Floats:
        total: Floats = np.minimum(self.class_load.sum(axis=0), self.problem.network.capacities)
        return total

    @cached_property
    def utilization(self) -> Floats:
        return utilizations(self.load, self.problem.network.capacities, self.up)

    @cached_property
    def measures(self) -> dict[Measure, float]:
        return {
            Measure.MAX_LINK_LOAD: float(self.utilization.max()),
            Measure.MEAN_LINK_LOAD: float(self.utilization.mean()),
            Measure.UNPLACED_DEMAND: float(self.solution.unplaced.sum()),
        }

    def objective(self) -> float | None:
        if self.settings.objective is Objective.MIN_MAX:
            return self.measures[Measure.MAX_LINK_LOAD]
        problem, lsps, load = self.problem, self.solution.lsps, self.load
        if (problem.weight != 1).any():
            weighted = self._loads(lsps.bandwidth_mbps * problem.weight[lsps.trunk])
            load = problem.reserved_weighted + weighted.sum(axis=0)
        settings, network = self.settings, problem.network
        if settings.objective.has_pole:
            curves = LinkCurves.of(network, settings.objective, settings.barrier)
            is_full = self.measures[Measure.MAX_LINK_LOAD] >= 1 - ROUNDING
            value = np.inf if is_full else curves.total(self.load, load)
        else:
            with np.errstate(over="ignore"):
                terms = utilizations(load, network.capacities, self.up) ** settings.exponent
                value = float(terms.sum())
        return value if np.isfinite(value) else None
