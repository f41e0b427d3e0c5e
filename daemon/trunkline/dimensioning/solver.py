"""Solves one routing problem, from nothing or from an earlier routing."""

import math
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from trunkline.dimensioning import limits, overload
from trunkline.dimensioning.consolidation import consolidate
from trunkline.dimensioning.descent import OnRound, descend, rounds, standing
from trunkline.dimensioning.kernels.layout import NONE
from trunkline.dimensioning.lsps import NO_LSPS
from trunkline.dimensioning.objectives import Goal, MinMax, Power
from trunkline.dimensioning.overload import Cuts
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.warm_start import still_valid
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import Settings
from trunkline.model.plan import Lsps, Objective

_GENTLE_EXPONENT = 4.0
_REBALANCING_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Solution:
    lsps: Lsps
    unplaced: Floats
    pathless: Bools
    """The trunks that no allowed path can serve."""
    gap: float | None
    utilization_bound: float | None = None
    """Known only under MinMax."""
    cuts: Cuts = field(default_factory=Cuts)


def _quiet(number: int, gap: float) -> None:
    pass


def solve(
    problem: Problem, settings: Settings, start: Lsps | None = None, on_round: OnRound = _quiet
) -> Solution:
    work, pathless = _prepare(problem, start)
    unplaced = np.where(pathless, problem.demand, 0.0)
    if work is None:
        return Solution(NO_LSPS, unplaced, pathless, 0.0)

    goal = _goal(work, settings, warm=start is not None)
    now = descend(goal, settings.tolerance, on_round)
    if now.fits:
        now = consolidate(goal, settings.tolerance, on_round)
    cuts = Cuts()
    if not now.fits:
        wanted = work.trunks["demand"].copy()
        cuts = overload.shed(work, on_round)
        goal = _rebalance(work, settings, wanted, on_round)
        missing = np.where(overload.is_cut(work, wanted), wanted - work.trunks["demand"], 0.0)
        unplaced += missing[work.number]
        if missing.any():
            return Solution(work.export(), unplaced, pathless, None, None, cuts)
    gap = goal.gap()
    bound = goal.bound if isinstance(goal, MinMax) else None
    return Solution(work.export(), unplaced, pathless, gap if math.isfinite(gap) else None, bound)


def utilization_bound(
    problem: Problem, tolerance: float, start: Lsps | None = None, on_round: OnRound = _quiet
) -> float:
    """A proven lower bound on the maximum utilization, above 1 if the demand cannot fit."""
    work, _ = _prepare(problem, start)
    capacity = problem.network.capacities
    if work is None:
        reserved = problem.reserved.sum(axis=0)[capacity > 0]
        return float((reserved / capacity[capacity > 0]).max(initial=0))
    goal = MinMax(work)
    for now in rounds(goal, tolerance, on_round):
        if goal.cannot_fit and work.shares.shape[1]:
            # No routing keeps the class limits, so only a bound without them says anything.
            free = replace(
                problem, class_min=0 * problem.class_min, class_max=0 * problem.class_max + capacity
            )
            return utilization_bound(free, tolerance, start, on_round)
        if now.gap <= tolerance and (now.fits or not work.shares.shape[1]):
            break
    return goal.bound


def _prepare(problem: Problem, start: Lsps | None) -> tuple[Workspace | None, Bools]:
    """A workspace with all demand on some path, if any has one, and the trunks that have none."""
    pathless = problem.demand > 0
    if not pathless.any() or not problem.usable.any():
        return None, pathless
    work = Workspace(problem)
    if start is not None:
        work.adopt(still_valid(start, problem))
    lacking = (work.trunks["first_path"] == NONE) & (work.trunks["demand"] > 0)
    if lacking.any():
        work.place_by_capacity()
        lacking &= work.trunks["first_path"] == NONE
        work.trunks["demand"][lacking] = 0.0
    return work if work.trunks["demand"].any() else None, lacking[work.number]


def _goal(work: Workspace, settings: Settings, warm: bool) -> Goal:
    if settings.objective is Objective.MIN_MAX:
        return MinMax(work)
    first = max(_GENTLE_EXPONENT, settings.exponent / 2) if warm else _GENTLE_EXPONENT
    return Power(
        work, settings.exponent, settings.exponent if warm and settings.exponent <= 64 else first
    )


def _rebalance(work: Workspace, settings: Settings, wanted: Floats, on_round: OnRound) -> Goal:
    """Route what `shed` kept as the objective prefers, unless that would carry less."""
    carried, before = work.trunks["demand"].copy(), work.export()
    goal = _goal(work, settings, warm=True)
    if not len(before):
        return goal
    was_cut = overload.is_cut(work, wanted)
    for now in islice(rounds(goal, settings.tolerance, on_round), _REBALANCING_ROUNDS):
        if now.within(settings.tolerance):
            break
    if not standing(goal).fits:
        overload.fit_within_limits(work, carried)
    lost = (carried - work.trunks["demand"]).sum()
    newly_cut = overload.is_cut(work, wanted) & ~was_cut
    if (
        newly_cut.any()
        or lost > 1e-4 * (wanted - carried).sum()
        or any(work.merge_paths()[1:])
        or limits.worst_excess(work) > limits.ROUNDING
    ):
        work.trunks["demand"] = carried
        work.adopt(before)
    return goal
