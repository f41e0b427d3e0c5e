"""What an expectation can claim about one configuration, and how each claim is checked."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import Measure
from trunkline.model.network import Network
from trunkline.model.plan import Outcome, PeriodPlan
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
_ROUNDING = 1e-9


class Verdict(NamedTuple):
    tested: bool
    """False if the configuration has nothing that the claim speaks of."""
    counterexample: str | None = None


class Claim(Protocol):
    def check(self, network: Network, period: PeriodPlan) -> Verdict: ...


class Bound(NamedTuple):
    comparison: str
    value: float

    def broken_by(self, values: Floats) -> Bools:
        """A value that only rounding parts from the bound counts as equal to it."""
        level = np.abs(values - self.value) <= _ROUNDING * self.value
        kept: Bools = COMPARISONS[self.comparison](np.where(level, self.value, values), self.value)
        return ~kept

    def worst(self, values: Floats, among: Bools) -> int:
        return int(np.where(among, np.abs(values - self.value), -1).argmax())

    def shown(self, value: float, show: Callable[[float], str]) -> str:
        """Rounding must not make a value beyond the bound look equal to it."""
        text = show(value)
        if text != show(self.value) or abs(value - self.value) <= _ROUNDING * self.value:
            return text
        return f"just {'over' if value > self.value else 'under'} {text}"


def refuted(example: str, count: int, noun: str) -> Verdict:
    others = f" (and {counted(count - 1, f'other {noun}')})" if count > 1 else ""
    return Verdict(True, example + others)


@dataclass(frozen=True)
class ResultIs:
    measure: Measure
    bound: Bound

    def check(self, network: Network, period: PeriodPlan) -> Verdict:
        summary = period.summary
        value, show = {
            Measure.MAX_LINK_LOAD: (summary.max_utilization, format_percent),
            Measure.MEAN_LINK_LOAD: (summary.mean_utilization, format_percent),
            Measure.UNPLACED_DEMAND: (summary.unplaced_mbps, format_bandwidth),
        }[self.measure]
        if not self.bound.broken_by(np.array([value]))[0]:
            return Verdict(True)
        example = f"{self.measure} is {self.bound.shown(value, show)}"
        if self.measure is Measure.MAX_LINK_LOAD and value > 0:
            busiest = _shares(period.links.load, network.capacities).argmax()
            example += f", on {network.links[busiest].id}"
        return Verdict(True, example)


@dataclass(frozen=True)
class LinkHas:
    links: Sequence[int]
    traffic_class: str | None
    figure: str
    """`load`, or with a class also `min` or `max`."""
    bound: Bound
    of_capacity: bool

    def check(self, network: Network, period: PeriodPlan) -> Verdict:
        loads, links, whose = period.links, list(self.links), ""
        values = loads.load
        if self.traffic_class is not None:
            table = {"load": loads.class_load, "min": loads.class_min, "max": loads.class_max}
            values = table[self.figure][loads.classes.index(self.traffic_class)]
            whose = f"{self.traffic_class} "
        values = (_shares(values, network.capacities) if self.of_capacity else values)[links]
        if not (broken := self.bound.broken_by(values)).any():
            return Verdict(True)
        worst = self.bound.worst(values, broken)
        show = format_percent if self.of_capacity else format_bandwidth
        shown = self.bound.shown(values[worst], show)
        example = f"{network.links[links[worst]].id} has {whose}{self.figure} {shown}"
        return refuted(example, int(broken.sum()), "link")


@dataclass(frozen=True)
class RuleIs:
    rule: str
    outcome: Outcome

    def check(self, network: Network, period: PeriodPlan) -> Verdict:
        found = next((rule for rule in period.rules if rule.name == self.rule), None)
        if found is None or found.outcome is self.outcome:
            return Verdict(found is not None)
        return Verdict(True, f"its outcome is {found.outcome}: {found.detail}")


def _shares(mbps: Floats, capacity: Floats) -> Floats:
    return np.divide(mbps, capacity, out=np.zeros(len(mbps)), where=capacity > 0)
