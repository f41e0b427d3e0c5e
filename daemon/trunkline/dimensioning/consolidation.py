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
_ROUNDS, _ROUNDS_EFFORT, _MOST_ROUNDS = 12, 1_000_000, 40


def forbid_crumbs(work: Workspace, share: float, below_rank: int = BEYOND_ALL_RANKS) -> None:
    capacity = np.sort(work.links["capacity"][work.links["capacity"] > 0])
    work.terms["discrete_below"] = below_rank
    work.terms["crumb_share"] = share
    work.terms["crumb_size"] = share * _CRUMB_SIZE * capacity[len(capacity) // 2]


def search_discrete(goal: Goal, tolerance: float, on_round: OnRound) -> Standing:
    """A local search from the present routing, which leaves the best one that it meets."""
    work = goal.work
    best = standing(goal)
    if best.within(tolerance):
        return best
    kept = work.export()
    count = min(max(_ROUNDS, _ROUNDS_EFFORT // work.sweep_effort), _MOST_ROUNDS)

    def is_best() -> bool:
        nonlocal best, kept, kept_value
        now, value = standing(goal), goal.score()
        if (now.fits and value < kept_value) if best.fits else now.excess < best.excess:
            best, kept, kept_value = now, work.export(), value
        return now.within(tolerance)

    kept_value = goal.score()
    for _ in islice(rounds(goal, tolerance, on_round, discrete=True), count):
        if is_best():
            return standing(goal)
        work.reroute_largest(_REROUTED_PATHS)
        if is_best():
            return standing(goal)
    work.adopt(kept)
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
        if crumbs or surplus:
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
