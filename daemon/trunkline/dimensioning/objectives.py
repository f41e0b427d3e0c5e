"""What a descent minimizes. Each objective sets the link prices and proves a lower bound."""

import math
from abc import ABC, abstractmethod

import numpy as np

from trunkline.dimensioning import limits
from trunkline.dimensioning.kernels.layout import Prices
from trunkline.dimensioning.packing import BEYOND_ALL_RANKS
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Floats

# How steeply a toll rises with utilization, relative to the link's price. Steeper tolls keep
# limits sooner, but let trunks pass each other on a full link only in small steps.
_POWER_STIFFNESS, _MIN_MAX_STIFFNESS = 3.0, 8.0
# The parts of a round's precision given up to: gains too small to move for, the margin kept from
# limits, and MinMax's tie-break.
SMALL_GAIN, MARGIN, _TIE_BREAK = 0.3, 0.25, 0.15
# The tie-break starts stronger, to shorten the first paths, and fades by this factor each round.
_FIRST_TIE_BREAK, _TIE_BREAK_DECAY = 0.1, 0.03


GENTLE_EXPONENT = 8.0
INFINITE = 1e300
"""The value of a barrier with a full link. Unlike infinity, it can be compared and divided."""


def steep_tolerance(exponent: float, tolerance: float) -> float:
    """For a steep objective, a gap that leaves its n-th root, a utilization, within `tolerance`."""
    return max(tolerance, min(tolerance * exponent / GENTLE_EXPONENT, 1.0))


class Goal(ABC):
    """`bound` is proven for every routing within the limits, in the units of `value()`."""

    must_fit = True
    """False if a trace above the limits can be trimmed afterwards."""
    visit_cost = 1
    """How much longer a visit to a trunk takes than under Power."""

    def __init__(self, work: Workspace) -> None:
        self.work = work
        self.bound = 0.0
        self.cannot_fit = False
        """Proven: no routing keeps within the limits."""
        self.proves = True
        self.total_demand = float(work.trunks["demand"].sum())
        self.take_over()

    def take_over(self) -> None:
        """Clear what another goal has left in the workspace."""
        self.work.terms["floating"] = self.work.terms["margin"] = self.work.terms["pole"] = 0
        self.work.terms["elastic_from"] = BEYOND_ALL_RANKS
        self.work.forget_tolls()

    def rely_on(self, bound: float) -> None:
        """Take a bound from elsewhere. With trunks frozen, one of its own would not be true."""
        self.bound, self.proves = bound, False

    @abstractmethod
    def value(self) -> float: ...

    @abstractmethod
    def tune(self, precision: float, firmness: float) -> None:
        """Set the terms for a round that aims at a gap of `precision`.

        `firmness` scales how steeply tolls rise.
        """

    @abstractmethod
    def prove(self) -> None:
        """Raise `bound` as far as the present prices allow."""

    def score(self) -> float:
        """Rises with `value()`, in units that stay the same from round to round."""
        return self.value()

    def worth_proving(self, tolerance: float) -> bool:
        """False while a proof, which costs half a sweep, could not yet end the descent."""
        return True

    def gap(self) -> float:
        value = self.value()
        return max(value / self.bound - 1, 0.0) if self.bound > 0 else math.inf

    def passable_gap(self, tolerance: float) -> float:
        """The gap to settle for when `tolerance` takes too long."""
        return tolerance

    def _set_exponent(self, exponent: float) -> None:
        terms = self.work.terms
        terms["exponent"] = exponent
        terms["whole_exponent"] = exponent if exponent % 1 == 0 and exponent < 2**30 else 0
        terms["steepest"] = 1e30 ** (1 / exponent)

    def _add_tie_break(self, price: float) -> None:
        """Add squared utilizations, so faintly that an average Mbit/s pays `price` for them."""
        work = self.work
        weighted = work.links["weighted_load"] * work.links["per_capacity"]
        self._set_exponent(2)
        work.terms["reference"] = 1.0
        work.terms["scale"] = price * self.total_demand / max(2 * weighted @ weighted, 1e-300)

    def _multipliers(self, usual_price: float) -> Floats:
        """Each link's largest. Where a limit cannot be kept they would grow until they overflow."""
        work = self.work
        for table in work.links, work.shares:
            np.minimum(table["multiplier"], 1e9 * usual_price, out=table["multiplier"])
        largest: Floats = work.links["multiplier"] + work.shares["multiplier"].max(
            axis=1, initial=0
        )
        return largest

    def _toll_prices(self) -> Prices:
        links = self.work.links.copy()
        links["slope"] = 0.0
        return self.work.prices._replace(links=links)


class Power(Goal):
    """The sum of (weighted load / capacity) ^ n, in units of the largest term: no overflow."""

    def __init__(self, work: Workspace, exponent: float) -> None:
        super().__init__(work)
        self.exponent = exponent
        self._reference = self._largest()

    def _weighted(self) -> Floats:
        weighted: Floats = self.work.links["weighted_load"] * self.work.links["per_capacity"]
        return np.maximum(weighted, 0.0)

    def _largest(self) -> float:
        return float(self._weighted().max()) or 1.0

    def value(self) -> float:
        with np.errstate(over="ignore"):
            return float(((self._weighted() / self._reference) ** self.exponent).sum())

    def passable_gap(self, tolerance: float) -> float:
        return steep_tolerance(self.exponent, tolerance)

    def score(self) -> float:
        largest = self._largest()
        return largest * float(
            ((self._weighted() / largest) ** self.exponent).sum() ** (1 / self.exponent)
        )

    def tune(self, precision: float, firmness: float) -> None:
        work, terms, links = self.work, self.work.terms, self.work.links
        exponent, largest = self.exponent, self._largest()
        log_change = exponent * math.log(self._reference / largest)
        if abs(log_change) > 3:
            change = math.exp(min(log_change, 50.0))
            self.bound *= change
            links["multiplier"] *= change
            work.shares["multiplier"] *= change
            self._reference = largest
        self._set_exponent(exponent)
        terms["reference"], terms["scale"] = self._reference, 1.0
        work.reprice()

        value = float(links["slope"] @ links["weighted_load"]) / exponent
        multipliers = self._multipliers(exponent * value / self.total_demand)
        tolls = float(multipliers @ links["capacity"])
        paid = exponent * value + tolls
        typical = paid / max(float(links["load"].sum()), 1e-300)
        links["stiffness"] = _POWER_STIFFNESS * firmness * (multipliers + links["slope"] + typical)
        # Aiming just below each limit ends below it, at a cost that the tolls predict.
        terms["margin"] = MARGIN * precision * value / max(tolls, 0.25 * value)
        terms["level"] = 1.0 - terms["margin"]
        terms["least_gain"] = SMALL_GAIN * precision * value / self.total_demand
        work.reprice()

    def prove(self) -> None:
        work, links = self.work, self.work.links
        cheapest = work.cheapest_total(work.prices)
        tolls = limits.most_tolls(work)
        # The objective lies above its tangents, wherever they touch.
        touching = np.minimum(self._weighted() / self._reference, work.terms["steepest"])
        at_reserved = (touching**self.exponent).sum() + links["slope"] @ (
            work.problem.reserved_weighted - touching * self._reference * links["capacity"]
        )
        self.bound = max(self.bound, float(at_reserved) + cheapest - tolls)
        if limits.worst_excess(work) > limits.ROUNDING and tolls > 0:
            slopes = float(work.problem.weight.max() * links["slope"] @ links["capacity"])
            if cheapest > tolls + slopes or tolls > 0.5 * slopes:
                only_tolls = work.cheapest_total(self._toll_prices())
                self.cannot_fit = max(only_tolls, cheapest - slopes) > tolls * (1 + 1e-10)


class MinMax(Goal):
    """The largest utilization. Among routings that reach it, a faint Power term picks one."""

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        work.terms["floating"] = 1
        self.bound = float((work.problem.reserved.sum(axis=0) * work.links["per_capacity"]).max())
        self._tie_break = _FIRST_TIE_BREAK

    def value(self) -> float:
        return float(limits.utilization(self.work).max())

    def tune(self, precision: float, firmness: float) -> None:
        work, terms, links = self.work, self.work.terms, self.work.links
        largest, capacity = self.value(), links["capacity"]
        average_price = largest / self.total_demand
        self._add_tie_break(average_price * max(self._tie_break, _TIE_BREAK * precision))
        self._tie_break *= _TIE_BREAK_DECAY
        tolls = links["multiplier"]
        if not tolls.any():
            tolls = (limits.utilization(work) / largest) ** 4
        typical = tolls @ (tolls * capacity) / (tolls @ capacity) ** 2
        links["stiffness"] = (
            _MIN_MAX_STIFFNESS * firmness * (self._multipliers(typical) + typical) / largest
        )
        class_tolls = float(work.shares["multiplier"].sum(axis=1) @ capacity)
        terms["margin"] = MARGIN * precision * largest / max(class_tolls, 0.25 * largest)
        terms["least_gain"] = SMALL_GAIN * precision * average_price
        work.reprice()

    def worth_proving(self, tolerance: float) -> bool:
        return bool(self.value() <= self.work.terms["level"] * (1 + 3 * tolerance))

    def prove(self) -> None:
        work, toll = self.work, self.work.links["toll"]
        on_capacity = float(toll @ work.links["capacity"])
        if on_capacity > 0:
            paid = work.cheapest_total(self._toll_prices()) - limits.most_class_tolls(work)
            paid += float(toll @ work.problem.reserved.sum(axis=0))
            self.bound = max(self.bound, paid / on_capacity * (1 - 1e-12))
            self.cannot_fit = self.bound > 1 + limits.ROUNDING
