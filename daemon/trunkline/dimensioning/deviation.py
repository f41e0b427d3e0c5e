"""Flow deviation, as in section 3 of Burns, Ott, Krzesinski and Müller (2003).

Every step moves all trunks at once, along one direction and as far as a line search says.
"""

import math
from dataclasses import replace

import numpy as np

from trunkline.dimensioning import limits
from trunkline.dimensioning.barrier import STRETCH, Barrier
from trunkline.dimensioning.descent import OnRound
from trunkline.dimensioning.kernels.deviating import Direction
from trunkline.dimensioning.link_curves import LinkCurves
from trunkline.model.arrays import Floats
from trunkline.model.plan import Method

MAX_STEPS = 10_000
_MOST_EFFORT, _LEAST_SEARCHES = 100_000_000, 200
# While links are overloaded, the pole is drawn in when a step gains less than this share.
_SLOW, _LEAST_HEADROOM = 1e-3, 1e-4
_SEARCHES_PER_REPORT = 16


def deviate(
    goal: Barrier, method: Method, tolerance: float, from_nothing: bool, on_round: OnRound
) -> str | None:
    """Bring freely split traffic within `tolerance`. Returns why not, if it cannot."""
    steps = _Steps(goal)
    if from_nothing:
        steps.start()
    why_not = steps.run(method, tolerance, on_round)
    # Steps keep only the links' total loads up to date.
    goal.work.adopt(goal.work.export())
    goal.take_over()
    goal.tune(tolerance, 1.0)
    if why_not is None and limits.worst_excess(goal.work) > limits.ROUNDING:
        return "it cannot keep to class limits"
    return why_not


class _Steps:
    def __init__(self, goal: Barrier) -> None:
        self._goal, self._work, self._curves = goal, goal.work, goal.curves
        self._load, self._weighted = goal.work.links["load"], goal.work.links["weighted_load"]
        self._headroom = STRETCH - 1
        self._least_reach = 0.0
        """The paper's x-hat."""

    def start(self) -> None:
        """Every trunk on the path that is cheapest in an empty network."""
        self._work.links["toll"] = 0.0
        self._move(self._work.global_direction()[0], 1.0)

    def run(self, method: Method, tolerance: float, on_round: OnRound) -> str | None:
        goal, work, local_steps = self._goal, self._work, 0
        searches = max(_MOST_EFFORT // work.sweep_effort, _LEAST_SEARCHES)
        steps = 0
        for search in range(searches):
            self._reprice()
            direction, cheapest, found_new = work.global_direction()
            goal.raise_bound(cheapest)
            if search % _SEARCHES_PER_REPORT == 0:
                on_round(search + 1, goal.gap())
            if self._curves.pole == 1 and goal.gap() <= tolerance:
                return None
            if steps >= MAX_STEPS:
                break
            before = self._curves.total(self._load, self._weighted)
            self._move(direction, line_search(self._curves, self._load, direction, 1.0))
            if self._curves.pole > 1 and not self._can_draw_in(before):
                return "it found no routing that leaves room on every link"
            local_steps = 0 if found_new or method is Method.GLOBAL_DEVIATION else local_steps + 1
            for _ in range(local_steps):
                self._local_step()
            steps += 1 + local_steps
        return f"it had not reached the tolerance after {steps:,} steps"

    def _reprice(self) -> None:
        """An overloaded network is given more capacity, until it no longer needs it."""
        peak = float((self._load / self._curves.capacity).max())
        pole = 1.0 if peak <= self._goal.curves.fullest else peak * (1 + self._headroom)
        if pole != self._curves.pole:
            self._curves = replace(self._curves, pole=pole)
        self._work.links["toll"] = self._curves.slope(self._load)

    def _can_draw_in(self, value_before: float) -> bool:
        """With the paper's fixed 5%, a weak barrier can settle above the real capacity."""
        if self._curves.total(self._load, self._weighted) < value_before * (1 - _SLOW):
            return True
        self._goal.test_fit()
        self._headroom *= 0.7
        least = max(_LEAST_HEADROOM, 1 - self._goal.curves.fullest)
        return not self._goal.cannot_fit and self._headroom > least

    def _local_step(self) -> None:
        self._reprice()
        direction, reach = self._work.local_direction(self._least_reach)
        if reach < math.inf:
            step = line_search(self._curves, self._load, direction, reach)
            self._move(direction, step)
            self._least_reach = 2 * reach if step == reach else 0.0

    def _move(self, direction: Direction, step: float) -> None:
        self._work.move(direction, step)
        self._load += step * direction.load
        self._weighted += step * direction.weighted_load


def line_search(curves: LinkCurves, load: Floats, direction: Direction, reach: float) -> float:
    """The best step up to `reach`, by Newton's method, and by bisection where that strays."""
    change, delay = direction.load, float(curves.delay @ direction.weighted_load)
    with np.errstate(all="ignore"):
        slack = curves.pole * curves.capacity - load
        to_pole = float(np.min(slack / change, where=change > 0, initial=np.inf))
        if reach < to_pole and delay + curves.slope(load + reach * change) @ change <= 0:
            return reach
        step, low, high, first = 0.0, 0.0, min(reach, to_pole), 0.0
        for attempt in range(100):
            moved = load + step * change
            slopes = curves.slope(moved)
            slope = delay + float(slopes @ change)
            first = first or slope
            if first >= 0 or abs(slope) <= -1e-4 * first:
                return step
            low, high = (step, high) if slope < 0 else (low, step)
            step -= float(slope / (curves.curve(moved, slopes) @ (change * change)))
            if not low < step < high or attempt % 4 == 3:
                step = (low + high) / 2
    return low
