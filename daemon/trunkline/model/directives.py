"""What policy asks of dimensioning in one period, with no trace of its syntax."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.demands import Trunks
from trunkline.model.plan import Objective, RuleOutcome

DEFAULT_MAX_PATHS = 8


@dataclass(frozen=True)
class Settings:
    """The choices that hold for a whole run."""

    objective: Objective = Objective.POWER
    exponent: float = 2.0
    tolerance: float = 0.001


@dataclass(frozen=True)
class ExplicitLsp:
    """A path that a rule pins. Dimensioning fails the rule if the path or trunk is too small."""

    rule: str
    trunk: int
    nodes: tuple[int, ...]
    """From the trunk's ingress to its egress, with no node twice."""
    bandwidth_mbps: float


class Measure(StrEnum):
    """A figure of a finished run. Loads are fractions, unplaced demand is Mbit/s."""

    MAX_LINK_LOAD = "maxLinkLoad"
    MEAN_LINK_LOAD = "meanLinkLoad"
    UNPLACED_DEMAND = "unplacedDemand"


_COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


@dataclass(frozen=True)
class Threshold:
    measure: Measure
    comparison: Literal[">", ">=", "<", "<="]
    value: float

    def holds(self, result: Mapping[Measure, float]) -> bool:
        return bool(_COMPARE[self.comparison](result[self.measure], self.value))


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


@dataclass(frozen=True)
class Adjustment:
    """Sets a setting to `value`, or with `relative` adds `value`, which may be negative."""

    setting: Literal["objective", "exponent", "tolerance", "max_paths"]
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
    """Arrays have one entry per trunk."""

    settings: Settings
    cost_weight: Floats
    max_paths: Ints
    explicit_lsps: tuple[ExplicitLsp, ...] = ()
    """Highest priority first: that is the order in which they take capacity."""
    result_rules: tuple[ResultRule, ...] = ()
    """Highest priority first."""
    outcomes: tuple[RuleOutcome, ...] = ()
    """Every dimensioning rule, as far as is known before solving. Dimensioning completes those
    of explicit LSPs and result rules."""

    @staticmethod
    def defaults(trunks: Trunks) -> "Directives":
        count = len(trunks)
        return Directives(Settings(), np.ones(count), np.full(count, DEFAULT_MAX_PATHS, np.int64))
