"""What policy asks of dimensioning in one period, with no trace of its syntax."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.demands import Trunks
from trunkline.model.network import Network
from trunkline.model.plan import BarrierShape, Method, Objective, RuleOutcome

DEFAULT_MAX_PATHS = 8
NO_RULE = -1

_Option = TypeVar("_Option")


class Ruled(NamedTuple):
    """Numbers, each with the rule that set it: an index into the outcomes, or NO_RULE."""

    value: Floats
    rule: Ints

    @staticmethod
    def by_no_rule(value: Floats) -> "Ruled":
        return Ruled(value, np.broadcast_to(np.int64(NO_RULE), value.shape))


class Chosen(NamedTuple, Generic[_Option]):
    """For each item, one of a few options."""

    options: tuple[_Option, ...]
    choice: Ints


class Avoidance(NamedTuple):
    rule: str
    what: str
    """Such as `node Paris` or `color red`."""
    links: Ints
    node: int | None = None
    """The avoided node, if it is one. Trunks that start or end there are exempt."""


class HopEstimate(NamedTuple):
    """The link whose delay and loss stand for every hop: the mean one, or a percentile."""

    rule: str
    percentile: float | None
    """From 0 (Minimum) to 100 (Maximum). None is the mean."""


SpareCapacity = Literal["Proportional", "Equal"] | tuple[tuple[str, float], ...]
"""Or pairs of a class and its fraction. What they leave goes to the others in proportion."""


@dataclass(frozen=True)
class Settings:
    """The choices that hold for a whole run."""

    objective: Objective = Objective.POWER
    exponent: float = 2.0
    tolerance: float = 0.001
    reduction: Literal["Priority", "Proportional"] = "Priority"
    barrier: BarrierShape = field(default_factory=BarrierShape)
    method: Method = Method.GRADIENT_PROJECTION
    tolerance_is_set: bool = field(default=False, compare=False)
    leeway: float = 0.0
    """A wider tolerance, which only serves to stay close to the routing in force."""

    @property
    def steady_tolerance(self) -> float:
        return max(self.tolerance, self.leeway)


@dataclass(frozen=True)
class ExplicitLsp:
    """A path that a rule pins. Dimensioning fails the rule if the path or trunk is too small."""

    rule: str
    trunk: int
    nodes: tuple[int, ...]
    """From the trunk's ingress to its egress, with no node twice."""
    bandwidth_mbps: float
    avoids: tuple[Avoidance, ...] = ()
    """Those of its trunk's avoidances that the rule does not outrank."""


class Risk(IntEnum):
    """What a backup must not share with its LSP, as bits. It never shares a link."""

    LINK = 0
    NODE = 1
    SRLG = 2


class Protection(NamedTuple):
    rule: str
    risk: Risk
    trunks: Ints


class Measure(StrEnum):
    """A figure of a finished run. Loads are fractions, unplaced demand is Mbit/s."""

    MAX_LINK_LOAD = "maxLinkLoad"
    MEAN_LINK_LOAD = "meanLinkLoad"
    UNPLACED_DEMAND = "unplacedDemand"


COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


@dataclass(frozen=True)
class Threshold:
    measure: Measure
    comparison: Literal[">", ">=", "<", "<="]
    value: float

    def holds(self, result: Mapping[Measure, float]) -> bool:
        return bool(COMPARE[self.comparison](result[self.measure], self.value))


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Trigger", ...]

    def holds(self, result: Mapping[Measure, float]) -> bool:
        return all(part.holds(result) for part in self.parts)


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Trigger", ...]

    def holds(self, result: Mapping[Measure, float]) -> bool:
        return any(part.holds(result) for part in self.parts)


Trigger = Threshold | AllOf | AnyOf


Adjustable = Literal[
    "objective", "exponent", "tolerance", "max_paths", "barrier_strength", "barrier_exponent"
]


@dataclass(frozen=True)
class Adjustment:
    """Sets a setting to `value`, or with `relative` adds `value`, which may be negative."""

    setting: Adjustable
    value: float | Objective
    relative: bool = False


@dataclass(frozen=True)
class ResultRule:
    """While `trigger` holds for the result, adjust the settings and dimension again."""

    rule: str
    trigger: Trigger
    adjustments: tuple[Adjustment, ...]


@dataclass(frozen=True, eq=False)
class Directives:
    """Arrays have one entry per trunk, unless marked otherwise."""

    settings: Settings
    cost_weight: Floats
    max_paths: Ints
    overprovision: Floats
    """The fraction that is added to the demand."""
    max_hops: Ruled
    max_delay_ms: Ruled
    max_loss: Ruled
    """The policy's three limits are infinite where it has none. The demand's own hold too."""
    hop_estimate: Chosen[HopEstimate | None]
    """None is Exact."""
    avoids: Chosen[tuple[Avoidance, ...]]
    class_min: Ruled
    class_max: Ruled
    """Mbit/s per class and link. A minimum is at most its maximum, and zero where the link has no
    queue for the class. A link's minimums add up to at most its capacity."""
    spare_capacity: Chosen[SpareCapacity]
    """Per link."""
    explicit_lsps: tuple[ExplicitLsp, ...] = ()
    """Highest priority first: that is the order in which they take capacity."""
    result_rules: tuple[ResultRule, ...] = ()
    """Highest priority first."""
    outcomes: tuple[RuleOutcome, ...] = ()
    """Every dimensioning rule, as far as is known before solving. Dimensioning completes those
    of explicit LSPs and result rules."""
    rebalanced: Bools | None = None
    """Per class and link, whether a Rebalance rule covers it. Trunks there get alternates."""
    protections: tuple[Protection, ...] = ()
    """Highest priority first."""

    def pinned_mbps(self) -> Floats:
        """Per trunk, what its explicit LSPs ask for."""
        pinned = np.zeros(len(self.max_paths))
        for lsp in self.explicit_lsps:
            pinned[lsp.trunk] += lsp.bandwidth_mbps
        return pinned

    @staticmethod
    def defaults(network: Network, trunks: Trunks) -> "Directives":
        count, capacity = len(trunks), network.capacities
        unlimited, first = Ruled.by_no_rule(np.full(count, np.inf)), np.zeros(count, np.int64)
        nothing = np.zeros((len(trunks.classes), len(capacity)))
        return Directives(
            Settings(),
            cost_weight=np.ones(count),
            max_paths=np.full(count, DEFAULT_MAX_PATHS, np.int64),
            overprovision=np.zeros(count),
            max_hops=unlimited,
            max_delay_ms=unlimited,
            max_loss=unlimited,
            hop_estimate=Chosen((None,), first),
            avoids=Chosen(((),), first),
            class_min=Ruled.by_no_rule(nothing),
            class_max=Ruled.by_no_rule(nothing + capacity),
            spare_capacity=Chosen(("Proportional",), np.zeros(len(capacity), np.int64)),
        )
