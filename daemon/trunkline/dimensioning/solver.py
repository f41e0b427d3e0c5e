"""Solves one routing problem, from nothing or from an earlier routing."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from trunkline.dimensioning import overload
from trunkline.dimensioning.barrier import Barrier, make_room, within_reach
from trunkline.dimensioning.consolidation import consolidate, search_discrete
from trunkline.dimensioning.descent import OnRound, Standing, descend, rounds, standing
from trunkline.dimensioning.deviation import deviate
from trunkline.dimensioning.kernels.layout import NONE
from trunkline.dimensioning.limits import ROUNDING
from trunkline.dimensioning.link_curves import LinkCurves
from trunkline.dimensioning.objectives import GENTLE_EXPONENT, Goal, MinMax, Power
from trunkline.dimensioning.overload import Cuts
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.rebalancing import rebalance
from trunkline.dimensioning.warm_start import still_valid
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import Settings
from trunkline.model.plan import NO_LSPS, Lsps, Method, Objective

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
    hand_over: str | None = None
    """Why the method asked for left the work to gradient projection."""


def _quiet(number: int, gap: float) -> None:
    pass


def solve(
    problem: Problem, settings: Settings, start: Lsps | None = None, on_round: OnRound = _quiet
) -> Solution:
    work, pathless = _prepare(problem, start)
    unplaced = np.where(pathless, problem.demand, 0.0)
    if work is None:
        is_infinite = settings.objective.has_pole and _reserved_peak(problem) >= 1 - ROUNDING
        return Solution(NO_LSPS, unplaced, pathless, None if is_infinite else 0.0)

    goal, hand_over = _split_freely(work, settings, start is None, on_round)
    now = standing(goal)
    if now.fits:
        now = consolidate(goal, settings.tolerance, on_round)
    if not now.fits and not goal.cannot_fit and not isinstance(goal, MinMax):
        now = _fit_by_min_max(goal, settings.tolerance, on_round)
    if not now.fits:
        wanted = work.trunks["demand"].copy()
        cuts = overload.shed(work, on_round)
        goal = finite_goal_for(work, settings)
        rebalance(goal, settings.tolerance, wanted, on_round)
        missing = np.where(overload.is_cut(work, wanted), wanted - work.trunks["demand"], 0.0)
        if missing.any():
            unplaced += missing[work.number]
            return Solution(work.export(), unplaced, pathless, None, None, cuts, hand_over)
    bound = goal.bound if isinstance(goal, MinMax) else None
    gap = _proven_gap(goal, settings)
    return Solution(work.export(), unplaced, pathless, gap, bound, hand_over=hand_over)


def _split_freely(
    work: Workspace, settings: Settings, from_nothing: bool, on_round: OnRound
) -> tuple[Goal, str | None]:
    """Optimize with no limit on paths. Also says why the method handed over, if it did."""
    hand_over, may_fit = None, True
    deviates = settings.method is not Method.GRADIENT_PROJECTION
    if settings.objective.has_pole:
        curves = _curves(work, settings)
        if deviates:
            exact = Barrier(work, curves)
            hand_over = deviate(exact, settings.method, settings.tolerance, from_nothing, on_round)
            if hand_over is None:
                return exact, None
        may_fit = make_room(work, curves, on_round)
    else:
        if deviates:
            hand_over = f"it solves only Barrier and Queueing, not {settings.objective}"
        if from_nothing and settings.objective is Objective.POWER:
            _approach(work, settings, on_round)
    goal = finite_goal_for(work, settings)
    if may_fit:
        descend(goal, settings.tolerance, on_round)
    else:
        goal.cannot_fit = True
    return goal, hand_over


def utilization_bound(
    problem: Problem, tolerance: float, start: Lsps | None = None, on_round: OnRound = _quiet
) -> float:
    """A proven lower bound on the maximum utilization, above 1 if the demand cannot fit."""
    work, _ = _prepare(problem, start)
    capacity = problem.network.capacities
    if work is None:
        return _reserved_peak(problem)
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


def _reserved_peak(problem: Problem) -> float:
    capacity = problem.network.capacities
    reserved = problem.reserved.sum(axis=0)[capacity > 0]
    return float((reserved / capacity[capacity > 0]).max(initial=0))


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
    if settings.objective.has_pole:
        return Barrier(work, _curves(work, settings))
    return Power(work, min(settings.exponent, STEEPEST_EXPONENT))


def finite_goal_for(work: Workspace, settings: Settings) -> Goal:
    """For a routing whose full links must stay so. Its bound may be that of a stand-in."""
    if settings.objective.has_pole:
        return Barrier(work, within_reach(work, _curves(work, settings)))
    return goal_for(work, settings)


def _curves(work: Workspace, settings: Settings) -> LinkCurves:
    return LinkCurves.of(work.problem.network, settings.objective, settings.barrier)


def _approach(work: Workspace, settings: Settings, on_round: OnRound) -> None:
    """Approach a steep objective through gentler ones, which move traffic further."""
    exponent = GENTLE_EXPONENT / 2
    while exponent < min(settings.exponent, STEEPEST_EXPONENT) / 1.5:
        if not descend(Power(work, exponent), _APPROACH_TOLERANCE, on_round).fits:
            return
        exponent *= 2


def _fit_by_min_max(goal: Goal, tolerance: float, on_round: OnRound) -> Standing:
    """Tolls near the limits from above, and can stay there. MinMax gets below them if it can."""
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
    stand_in |= isinstance(goal, Barrier) and not goal.is_exact
    return None if stand_in or goal.gap() == math.inf else goal.gap()
