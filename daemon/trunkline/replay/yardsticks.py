"""What each sample is compared with: shortest paths, and the best routing of that sample alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trunkline.dimensioning.baseline import baseline_loads
from trunkline.dimensioning.lsps import link_loads
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.run import utilizations
from trunkline.dimensioning.solver import solve
from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import Settings
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.plan import Lsps, Objective
from trunkline.model.trunk_keys import places, trunks_named

TOLERANCE = 0.001

_SETTINGS = Settings(objective=Objective.MIN_MAX, tolerance=TOLERANCE)
_ANY_NUMBER_OF_PATHS = 1_000
_SCALED_PEAK = 0.5


class Optimum(NamedTuple):
    max_utilization: float
    """That of a routing that was found."""
    bound: float
    """Proven: no routing has a lower one."""


class Yardsticks:
    """Both ignore classes and policy, and carry all traffic that the working links can."""

    def __init__(self, network: Network, columns: tuple[TrunkKey, ...]) -> None:
        pairs = [(ingress, egress, "") for ingress, egress, _ in columns]
        distinct = list(dict.fromkeys(pairs))
        self._network, self._pair = network, places(pairs, distinct)
        self._pairs = trunks_named(network, distinct, np.zeros(len(distinct)))
        self._problem = Problem.plain(network, self._pairs, _ANY_NUMBER_OF_PATHS)
        self._last: Lsps | None = None

    def baseline(self, column_mbps: Floats, up: Bools) -> Floats:
        """Mbit/s per link."""
        return baseline_loads(self._network, self._pairs, self._by_pair(column_mbps), up)

    def optimum(self, column_mbps: Floats, up: Bools, baseline_peak: float) -> Optimum:
        if baseline_peak == 0:
            return Optimum(0.0, 0.0)
        # The solver cuts demand that does not fit, so it gets a scaled copy that surely does.
        scale, capacity = _SCALED_PEAK / baseline_peak, self._network.capacities
        demand, usable = self._by_pair(column_mbps) * scale, up & (capacity > 0)
        problem = replace(self._problem, demand=demand, usable=usable[None, :])
        solution = solve(problem, _SETTINGS, self._last)
        self._last = lsps = solution.lsps
        (load,) = link_loads(lsps, lsps.bandwidth_mbps, np.zeros_like(lsps.trunk), (1, len(up)))
        peak = min(float(utilizations(load, capacity, up).max()) / scale, baseline_peak)
        return Optimum(peak, min((solution.utilization_bound or 0.0) / scale, peak))

    def _by_pair(self, column_mbps: Floats) -> Floats:
        return np.bincount(self._pair, column_mbps).astype(np.float64, copy=False)
