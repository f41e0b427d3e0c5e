"""The goal for Barrier and Queueing, and the search for a routing at which they are finite."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from trunkline.dimensioning import limits
from trunkline.dimensioning.descent import OnRound, rounds
from trunkline.dimensioning.link_curves import LinkCurves
from trunkline.dimensioning.objectives import (
    INFINITE,
    MARGIN,
    SMALL_GAIN,
    Goal,
    MinMax,
    steep_tolerance,
)
from trunkline.dimensioning.workspace import Workspace

STRETCH = 1.05
"""Where a link is full, the pole is put this far out, as in the paper's step 6."""

_STIFFNESS = 3.0
_ROOMY = 0.99
_ROOM_TOLERANCES, _ROOM_ROUNDS = (1e-3, 1e-5, 1e-7), 20
_ABOVE_DELAYS = 1e9


class Barrier(Goal):
    """The sum of the links' curves."""

    visit_cost = 4

    def __init__(self, work: Workspace, curves: LinkCurves) -> None:
        self.curves = curves
        super().__init__(work)
        # Some link is at least as full as one hop for all demand would make them on average.
        least = min(self.total_demand / work.links["capacity"].sum(), curves.fullest)
        self.bound = float(self.curves.barrier(least * curves.capacity).min())

    def take_over(self) -> None:
        super().take_over()
        terms, links, curves = self.work.terms, self.work.links, self.curves
        self._set_exponent(curves.exponent + 1)
        terms["pole"] = curves.pole
        links["slope"], links["curve"], links["height"] = curves.delay, 0.0, curves.height
        used = np.maximum(limits.utilization(self.work), 0.0)
        links["aim"] = np.where(used <= curves.fullest, used, min(_ROOMY, curves.fullest))
        links["toll"] = links["multiplier"] = curves.slope(links["aim"] * curves.capacity)
        self.work.shares["toll"] = 0.0

    @property
    def is_exact(self) -> bool:
        return self.curves.pole == 1 and self.value() < INFINITE

    def value(self) -> float:
        links = self.work.links
        return min(self.curves.total(links["load"], links["weighted_load"]), INFINITE)

    def _at_aims(self) -> tuple[float, float]:
        """The value if the loads were at their aims, which is finite, and all tolls on them."""
        links, capacity = self.work.links, self.curves.capacity
        aimed = np.minimum(links["aim"], 1.0) * capacity
        value = self.curves.total(aimed, links["weighted_load"])
        tolls = links["multiplier"] @ aimed + self.work.shares["multiplier"].sum(axis=1) @ aimed
        return min(value, self.value()), float(tolls)

    def passable_gap(self, tolerance: float) -> float:
        value, tolls = self._at_aims()
        return steep_tolerance(tolls / value, tolerance)

    def tune(self, precision: float, firmness: float) -> None:
        work, terms, links = self.work, self.work.terms, self.work.links
        precision = min(precision, 0.1)
        self._cap_multipliers()
        value, tolls = self._at_aims()
        typical = (value + tolls) / max(float(links["load"].sum()), 1e-300)
        # Stiffness is per unit of utilization, of which a light load uses only a sliver.
        firmness /= np.clip(limits.utilization(work).max(), 1e-12, 1.0)
        links["stiffness"] = _STIFFNESS * firmness * (self._multipliers(typical) + typical)
        terms["margin"] = MARGIN * precision * value / max(tolls, 0.25 * value)
        # Where tolls play no part, the least gain in delay is worth a move.
        terms["least_gain"] = (
            SMALL_GAIN * precision * np.clip(tolls, 1e-6 * value, value) / self.total_demand
        )
        work.reprice()

    def _cap_multipliers(self) -> None:
        """While a limit cannot be kept they soar, and afterwards they would sink only slowly."""
        links, shares, curves = self.work.links, self.work.shares, self.curves
        ceiling = curves.slope(curves.fullest * curves.pole * curves.capacity)
        ceiling += _ABOVE_DELAYS * curves.delay.max()
        np.minimum(shares["multiplier"], ceiling.max(), out=shares["multiplier"])
        if curves.pole == 1 and limits.worst_excess(self.work) <= limits.ROUNDING:
            # At the optimum, no link costs more than all of them do now.
            ceiling = np.minimum(ceiling, curves.slope_at_cost(self.value()))
        np.minimum(links["multiplier"], ceiling, out=links["multiplier"])
        np.minimum(links["aim"], curves.load_at(ceiling) / curves.capacity, out=links["aim"])
        np.minimum(links["aim"], curves.fullest * curves.pole, out=links["aim"])

    def prove(self) -> None:
        work = self.work
        self.raise_bound(work.cheapest_total(work.prices))
        if limits.worst_excess(work) > limits.ROUNDING:
            self.test_fit()

    def raise_bound(self, cheapest: float) -> None:
        """`cheapest` is what all demand would pay at the present prices."""
        problem, curves, toll = self.work.problem, self.curves, self.work.links["toll"]
        reserved = problem.reserved.sum(axis=0)
        # The barrier lies above its tangent with the toll's slope.
        touching = np.minimum(curves.load_at(toll), self.work.links["capacity"])
        at_reserved = curves.total(touching, problem.reserved_weighted)
        at_reserved += float(toll @ (reserved - touching))
        bound = at_reserved + cheapest - limits.most_class_tolls(self.work)
        if math.isfinite(bound):
            self.bound = max(self.bound, bound)

    def test_fit(self) -> None:
        paid = self.work.cheapest_total(self._toll_prices())
        self.cannot_fit = paid > limits.most_tolls(self.work) * (1 + 1e-10)


def within_reach(work: Workspace, curves: LinkCurves) -> LinkCurves:
    """`curves`, or if the present routing fills a link, a stand-in that is finite there."""
    fills_a_link = limits.utilization(work).max() > curves.fullest
    return replace(curves, pole=STRETCH) if fills_a_link else curves


def make_room(work: Workspace, curves: LinkCurves, on_round: OnRound) -> bool:
    """Lower the peak until no link is nearly full, or as far as it goes. False if it cannot fit."""
    roomy = min(_ROOMY, curves.fullest)
    if limits.utilization(work).max() <= roomy:
        return True
    goal = MinMax(work)
    for tolerance in _ROOM_TOLERANCES:
        for now in islice(rounds(goal, tolerance, on_round), _ROOM_ROUNDS):
            peak = goal.value()
            if goal.cannot_fit:
                return False
            if peak <= max(roomy, (curves.fullest + goal.bound) / 2) or goal.bound > curves.fullest:
                return True
            if now.gap <= tolerance:
                break
    return True
