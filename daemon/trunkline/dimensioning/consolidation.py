"""From freely split traffic to LSPs worth signalling: few enough, and none of them a crumb."""

from itertools import islice

import numpy as np

from trunkline.dimensioning.descent import OnRound, Standing, descend, rounds, standing
from trunkline.dimensioning.objectives import Goal
from trunkline.dimensioning.packing import BEYOND_ALL_RANKS
from trunkline.dimensioning.workspace import Workspace

CRUMB_SHARES = (1e-2, 1e-3, 1e-4, 1e-7)
"""The least share of its trunk that an LSP carries. Each is used only if the one before it
leaves demand unplaced or the tolerance missed."""

# Nor is a trunk split into parts below this share, times the one above, of the median capacity.
_CRUMB_SIZE = 1e-3
_REROUTED_PATHS = 200
_ROUNDS, _ROUNDS_EFFORT, _MOST_ROUNDS, _PATIENCE = 12, 1_000_000, 40, 5


def forbid_crumbs(work: Workspace, share: float, below_rank: int = BEYOND_ALL_RANKS) -> None:
    capacity = np.sort(work.links["capacity"][work.links["capacity"] > 0])
    work.terms["discrete_below"] = below_rank
    work.terms["crumb_share"] = share
    work.terms["crumb_size"] = share * _CRUMB_SIZE * capacity[len(capacity) // 2]


class _Record:
    """The best routing met so far: the nearest to fitting, and then the cheapest."""

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self.lsps, self.standing, self._score = goal.work.export(), standing(goal), goal.score()

    def offer(self) -> float:
        """Keep the present routing if it is better. Returns the share by which it is."""
        now, score, best = standing(self._goal), self._goal.score(), self.standing
        if best.fits:
            gain = 1 - score / self._score if now.fits else 0.0
        else:
            gain = 1 - now.excess / best.excess
        if gain > 0:
            self.lsps, self.standing, self._score = self._goal.work.export(), now, score
        return gain


def search_discrete(goal: Goal, tolerance: float, on_round: OnRound) -> Standing:
    """A local search from the present routing, which leaves the best one that it meets."""
    work = goal.work
    if (now := standing(goal)).within(tolerance):
        return now
    best, idle = _Record(goal), 0
    count = min(max(_ROUNDS, _ROUNDS_EFFORT // work.sweep_effort), _MOST_ROUNDS)
    for now in islice(rounds(goal, tolerance, on_round, discrete=True), count):
        gain = best.offer()
        if not now.within(tolerance):
            work.reroute_largest(_REROUTED_PATHS)
            gain = max(gain, best.offer())
        if (now := standing(goal)).within(tolerance):
            return now
        idle = idle + 1 if best.standing.fits and gain < 0.1 * tolerance else 0
        if idle == _PATIENCE:
            break
    work.adopt(best.lsps)
    work.reprice()
    return standing(goal)


def consolidate(goal: Goal, tolerance: float, on_round: OnRound) -> Standing:
    """Starts from a routing that fits. The result may not, if MaxPaths is low."""
    work, free = goal.work, None
    now = standing(goal)
    tolerance = max(tolerance, 1.5 * now.gap) if now.gap > tolerance else tolerance
    for share in CRUMB_SHARES:
        forbid_crumbs(work, share)
        crumbs, surplus = work.merge_paths()
        if (crumbs or surplus) and not standing(goal).within(tolerance):
            work.settle(8, max(work.sweep_effort, 1000))
        now = search_discrete(goal, tolerance, on_round)
        if now.within(tolerance) or (now.fits and surplus) or share == CRUMB_SHARES[-1]:
            break
        work.terms["discrete_below"] = 0
        if free is None:
            descend(goal, tolerance / 4, on_round)
            free = work.export()
        work.adopt(free)
        work.reprice()
    return now
