"""Times the solver alone, in this process."""

import sys
from dataclasses import dataclass

import numpy as np

from benchmarks.instances import TOLERANCE
from benchmarks.timing import median_time
from trunkline.dimensioning import solver
from trunkline.dimensioning.compilation import ensure_compiled
from trunkline.dimensioning.problem import Problem
from trunkline.model.arrays import Floats
from trunkline.model.demands import Trunks
from trunkline.model.directives import Settings
from trunkline.model.network import Network
from trunkline.model.plan import Objective

MIN_MAX = Settings(Objective.MIN_MAX, tolerance=TOLERANCE)
SQUARES = Settings(Objective.POWER, 2.0, TOLERANCE)


@dataclass(frozen=True, eq=False)
class Solved:
    seconds: float
    solution: solver.Solution
    utilization: Floats

    @property
    def peak(self) -> float:
        return float(self.utilization.max())

    @property
    def squares(self) -> float:
        return float((self.utilization**2).sum())

    @property
    def proven(self) -> bool:
        """Whether all demand is placed, at a proven gap within the tolerance."""
        gap = self.solution.gap
        return gap is not None and gap <= TOLERANCE and not self.solution.unplaced.any()


def compile_solver() -> None:
    ensure_compiled(lambda note: print(note, file=sys.stderr))


def time_solver(
    network: Network, trunks: Trunks, settings: Settings, max_paths: int, repeats: int
) -> Solved:
    compile_solver()
    timed = median_time(
        lambda: solver.solve(Problem.plain(network, trunks, max_paths), settings), repeats
    )
    # Added up from the LSPs, so that the solver's own account of its loads is not trusted.
    lsps, capacity = timed.result.lsps, network.capacities
    flows = np.repeat(lsps.bandwidth_mbps, np.diff(lsps.start))
    load = np.bincount(lsps.links, flows, len(capacity))
    return Solved(timed.seconds, timed.result, load[capacity > 0] / capacity[capacity > 0])
