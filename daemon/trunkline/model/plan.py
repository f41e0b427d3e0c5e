"""The result of dimensioning: one configuration per period."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import ClassVar

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints, LinkIndices
from trunkline.model.booking import Booking
from trunkline.model.calendar import Calendar, Situation
from trunkline.model.demands import Trunks
from trunkline.model.network import Network


class Objective(StrEnum):
    POWER = "Power"
    MIN_MAX = "MinMax"
    BARRIER = "Barrier"
    QUEUEING = "Queueing"

    @property
    def has_pole(self) -> bool:
        """Whether a full link costs infinitely much."""
        return self in (Objective.BARRIER, Objective.QUEUEING)


class Method(StrEnum):
    GRADIENT_PROJECTION = "GradientProjection"
    GLOBAL_DEVIATION = "GlobalDeviation"
    MIXED_DEVIATION = "MixedDeviation"


@dataclass(frozen=True)
class BarrierShape:
    """Eta, nu and sigma of the Barrier objective."""

    STRENGTHS: ClassVar = (1e-6, 1e6)
    EXPONENTS: ClassVar = (1.0, 50.0)
    NARROWEST: ClassVar = 1e-4
    """As a share of the link's capacity."""

    strength_ms: float = 1.0
    exponent: float = 2.0
    width: float = 0.1
    """Mbit/s, or with `of_capacity` a fraction of each link."""
    of_capacity: bool = True


class Outcome(StrEnum):
    APPLIED = "applied"
    NOT_MATCHED = "not-matched"
    OVERRIDDEN = "overridden"
    FAILED = "failed"


@dataclass(frozen=True)
class RuleOutcome:
    name: str
    outcome: Outcome
    firings: int = 0
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Lsps:
    """Paths with their bandwidths, sorted by trunk. LSP i is `links[start[i]:start[i + 1]]`."""

    trunk: Ints
    bandwidth_mbps: Floats
    start: Ints
    links: LinkIndices
    rules: Mapping[int, str] = field(default_factory=dict)
    """For each explicit LSP, the rule that made it."""

    def __len__(self) -> int:
        return len(self.trunk)

    def path(self, index: int) -> LinkIndices:
        return self.links[self.start[index] : self.start[index + 1]]


NO_LSPS = Lsps(np.zeros(0, np.int64), np.zeros(0), np.zeros(1, np.int64), np.zeros(0, np.int32))


@dataclass(frozen=True, eq=False)
class Backups:
    """At most one for each active LSP, in the order of those. They add no load."""

    paths: Lsps
    """Each has the bandwidth of the LSP that it stands for."""
    protects: Ints
    """Per backup, the number of that LSP."""
    rules: tuple[str, ...]
    rule: Ints
    """Per backup, the strongest of the Protect `rules` that asked for it."""
    shared: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """For each backup that is not disjoint, the risks that remain, such as `link A->B`."""
    lacking: Mapping[int, str] = field(default_factory=dict)
    """Why, for each active LSP that should have a backup and has none."""

    def __len__(self) -> int:
        return len(self.protects)


NO_BACKUPS = Backups(NO_LSPS, NO_LSPS.trunk, (), NO_LSPS.trunk)


@dataclass(frozen=True)
class Summary:
    """Utilizations are fractions, over the links that are up and have capacity."""

    max_utilization: float
    max_utilization_bound: float | None
    mean_utilization: float
    stdev_utilization: float
    baseline_max_utilization: float
    baseline_mean_utilization: float
    baseline_stdev_utilization: float
    objective_name: Objective
    objective: float | None
    """None if it is infinite, or too large for a float."""
    exponent: float | None
    """Only under Power."""
    tolerance: float
    gap: float | None
    unplaced_mbps: float
    bottleneck: tuple[str, ...] = ()
    """The ids of the full links that demand was cut for, the most costly first."""
    barrier: BarrierShape | None = None
    """Only under Barrier."""
    method: Method = Method.GRADIENT_PROJECTION
    hand_over: str | None = None
    """Why `method` left the work to gradient projection, if it did."""
    path_multiplicity: float | None = None
    normalized_path_length: float | None = None


@dataclass(frozen=True, eq=False)
class LinkLoads:
    """Mbit/s per link. The class arrays have a row for each of `classes`."""

    classes: tuple[str, ...]
    up: Bools
    load: Floats
    baseline_load: Floats
    class_load: Floats
    class_min: Floats
    class_max: Floats
    booked: Floats | None = None
    """The peak of the bookings that the plan leaves room for. The loads do not include it."""


@dataclass(frozen=True, eq=False)
class PeriodPlan:
    name: str
    situation: Situation
    summary: Summary
    links: LinkLoads
    trunks: Trunks
    target_mbps: Floats
    unplaced_mbps: Floats
    reasons: Mapping[int, str]
    """Why, for each trunk with unplaced bandwidth."""
    lsps: Lsps
    rules: tuple[RuleOutcome, ...]
    misses: Mapping[int, str] = field(default_factory=dict)
    """How, for each LSP that a hop estimate let exceed its trunk's limit on delay or loss."""
    alternates: Lsps = NO_LSPS
    """Further paths that route management may use. They have no bandwidth."""
    backups: Backups = NO_BACKUPS

    @property
    def complete(self) -> bool:
        """Whether all demand is placed and no rule failed."""
        failed = any(rule.outcome is Outcome.FAILED for rule in self.rules)
        return not failed and self.summary.unplaced_mbps == 0


@dataclass(frozen=True, eq=False)
class Plan:
    network: Network
    periods: tuple[PeriodPlan, ...]
    calendar: Calendar = field(default_factory=Calendar)
    bookings: tuple[Booking, ...] = ()
    """Those that it leaves room for."""
    booked_mbps: Mapping[Situation, tuple[float, ...]] = field(default_factory=dict)
    """For each configuration's situation, the highest rate of each of the bookings."""

    @property
    def complete(self) -> bool:
        return all(period.complete for period in self.periods)

    def configuration_at(self, instant: datetime) -> PeriodPlan:
        """The one for that time. A window that was already past has none, and gets the nearest."""
        period, drained = self.calendar.situation_at(instant)

        def distance(one: PeriodPlan) -> tuple[bool, int, int]:
            other = one.situation
            return other.period != period, len(drained - other.drained), len(other.drained)

        return min(self.periods, key=distance)
