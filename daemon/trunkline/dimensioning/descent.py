"""The main loop: sweep, settle and prove, until the proof says that the routing will do."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from trunkline.dimensioning import limits
from trunkline.dimensioning.objectives import Goal

OnRound = Callable[[int, float], None]

_MAX_ROUNDS = 2000
# Rounds without real progress before giving up. Small problems get more: theirs cost nothing.
_PATIENCE, _PATIENCE_EFFORT, _MOST_PATIENCE = 30, 2_000_000, 150
_LONG_EFFORT, _LONG_SWEEPS = 8_000_000, 60
_NEAR_MISS, _PRESSING_ROUNDS = 0.02, 4
# Tolls that swing without settling are made steeper and gentler by turns.
_FIRMNESS_CYCLE = (1.0, 4.0, 1.0, 0.25)


@dataclass(frozen=True)
class Standing:
    gap: float
    excess: float

    @property
    def fits(self) -> bool:
        return self.excess <= limits.ROUNDING

    def within(self, tolerance: float) -> bool:
        return self.fits and self.gap <= tolerance


def standing(goal: Goal) -> Standing:
    return Standing(goal.gap(), limits.worst_excess(goal.work))


def rounds(
    goal: Goal, tolerance: float, on_round: OnRound, discrete: bool = False
) -> Iterator[Standing]:
    """Improve the routing round by round, for as long as that helps. The caller stops it."""
    work = goal.work
    patience = min(max(_PATIENCE, _PATIENCE_EFFORT // work.sweep_effort), _MOST_PATIENCE)
    sharpness, best, stalled, setbacks = 1.0, math.inf, 0, 0
    pressing_rounds = _PRESSING_ROUNDS if goal.must_fit else 0
    now, near_misses = standing(goal), 0
    for number in range(1, _MAX_ROUNDS + 1):
        # Far from the optimum, small gains are not worth a move.
        precision = sharpness * max(tolerance, 0.0 if setbacks else 0.1 * min(now.gap, 0.1))
        firmness = _FIRMNESS_CYCLE[stalled // 4 % 4]
        # All that is missing is to get below the limits, which a few steep rounds mostly do.
        near_misses += not now.fits and now.gap <= tolerance and now.excess <= _NEAR_MISS
        if 0 < near_misses <= pressing_rounds and not now.fits:
            firmness = 3.0**near_misses
        if discrete:
            firmness = 1.0 if now.fits else min(2.0**stalled, 1e3)
        goal.tune(precision, firmness)
        work.terms["keep_idle"] = setbacks >= 2
        work.sweep()
        # Early on, new paths help more than settling on the known ones.
        effort = min(0.1 + number * (0.14 + 0.01 * number), 8) * max(work.sweep_effort, 2000)
        toll_step = max(1 / (1 + 0.5 * setbacks), 0.1)
        work.settle(8 if discrete else 20 + 10 * number, int(effort), toll_step)
        if goal.proves and (goal.worth_proving(tolerance) or number % 4 == 0):
            goal.prove()
        now = standing(goal)
        on_round(number, now.gap)
        yield now
        distance = max(now.gap, now.excess) if now.gap > tolerance else now.excess
        if distance < 0.9 * best or distance == best == math.inf:
            best, stalled = distance, 0
        else:
            stalled, setbacks = stalled + 1, setbacks + 1
        # The margin kept from limits, or the tie-break, may be all that is in the way.
        tried_pressing = near_misses >= pressing_rounds and now.gap <= tolerance
        if (now.excess <= precision or goal.cannot_fit) and (stalled >= 2 or tried_pressing):
            sharpness = max(sharpness * 0.5, 1e-10 / tolerance)
        if stalled > patience:
            return


def descend(goal: Goal, tolerance: float, on_round: OnRound) -> Standing:
    """Go on until the routing fits within `tolerance` of the optimum, or cannot fit.

    A long descent may end with neither.
    """
    work, now = goal.work, standing(goal)
    long_enough = work.effort_spent + max(
        _LONG_EFFORT // goal.visit_cost, _LONG_SWEEPS * work.sweep_effort
    )
    for now in rounds(goal, tolerance, on_round):
        passable = work.effort_spent > long_enough and now.gap <= goal.passable_gap(tolerance)
        if passable or now.within(tolerance) or goal.cannot_fit:
            break
    return now
