"""Solves one routing problem, from nothing or from an earlier routing."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from trunkline.dimensioning import overload
from trunkline.dimensioning.consolidation import consolidate, search_discrete
from trunkline.dimensioning.descent import OnRound, Standing, descend, rounds
from trunkline.dimensioning.kernels.layout import NONE
from trunkline.dimensioning.objectives import GENTLE_EXPONENT, Goal, MinMax, Power
from trunkline.dimensioning.overload import Cuts
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.rebalancing import rebalance
from trunkline.dimensioning.warm_start import still_valid
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import Settings
from trunkline.model.plan import NO_LSPS, Lsps, Objective

STEEPEST_EXPONENT = 1024.0
"""A higher exponent is solved as this one, without a proof: floats could not give one."""

_APPROACH_TOLERANCE = 0.2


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

    if start is None and settings.objective is Objective.POWER:
        _approach(work, settings, on_round)
    goal = goal_for(work, settings)
    now = descend(goal, settings.tolerance, on_round)
    if now.fits:
        now = consolidate(goal, settings.tolerance, on_round)
    if not now.fits and not goal.cannot_fit and isinstance(goal, Power):
        now = _fit_by_min_max(goal, settings.tolerance, on_round)
    if not now.fits:
        wanted = work.trunks["demand"].copy()
        cuts = overload.shed(work, on_round)
        goal = goal_for(work, settings)
        rebalance(goal, settings.tolerance, wanted, on_round)
        missing = np.where(overload.is_cut(work, wanted), wanted - work.trunks["demand"], 0.0)
        if missing.any():
            unplaced += missing[work.number]
            return Solution(work.export(), unplaced, pathless, None, None, cuts)
    bound = goal.bound if isinstance(goal, MinMax) else None
    return Solution(work.export(), unplaced, pathless, _proven_gap(goal, settings), bound)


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


def goal_for(work: Workspace, settings: Settings) -> Goal:
    if settings.objective is Objective.MIN_MAX:
        return MinMax(work)
    return Power(work, min(settings.exponent, STEEPEST_EXPONENT))


def _approach(work: Workspace, settings: Settings, on_round: OnRound) -> None:
    """Approach a steep objective through gentler ones, which move traffic further."""
    exponent = GENTLE_EXPONENT / 2
    while exponent < min(settings.exponent, STEEPEST_EXPONENT) / 1.5:
        if not descend(Power(work, exponent), _APPROACH_TOLERANCE, on_round).fits:
            return
        exponent *= 2


def _fit_by_min_max(goal: Power, tolerance: float, on_round: OnRound) -> Standing:
    """Power nears the limits from above, and can stay there. MinMax gets below them if it can."""
    work = goal.work
    work.terms["discrete_below"] = 0
    lowest_peak = MinMax(work)
    now = descend(lowest_peak, tolerance, on_round)
    if now.fits:
        now = consolidate(lowest_peak, tolerance, on_round)
    if now.fits:
        goal.take_over()
        now = search_discrete(goal, tolerance, on_round)
    return now


def _proven_gap(goal: Goal, settings: Settings) -> float | None:
    stand_in = isinstance(goal, Power) and goal.exponent != settings.exponent
    return None if stand_in or goal.gap() == math.inf else goal.gap()
