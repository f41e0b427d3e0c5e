"""What a replay found. The names of the fields are those of its JSON file."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from statistics import fmean

import orjson

from trunkline.model.series import Timeline

FORMAT = 1

PLAN, RESIZE, SWITCH, LINK_DOWN, LINK_UP = "plan", "resize", "switch", "link-down", "link-up"
"""The kinds of decision besides the controllers' actions."""


@dataclass(frozen=True)
class Sample:
    time: datetime
    period: str
    links_down: tuple[str, ...]
    traffic_mbps: float
    max_utilization: float
    busiest_link: str | None
    baseline_max_utilization: float
    optimum_max_utilization: float | None
    max_utilization_bound: float | None
    overload_mbps: float
    baseline_overload_mbps: float
    lost_mbps: float
    changes: int
    reserved_mbps: float
    above_reservation_mbps: float


@dataclass(frozen=True)
class Decision:
    time: datetime
    kind: str
    rule: str | None
    text: str


@dataclass(frozen=True)
class Figures:
    """Of one way of routing, over all samples."""

    mean_max_utilization: float
    peak_utilization: float
    mean_ratio_to_optimum: float | None
    overloaded_samples: int


@dataclass(frozen=True, eq=False)
class Replay:
    timeline: Timeline
    samples: tuple[Sample, ...]
    decisions: tuple[Decision, ...]
    resizes: int
    """One for each trunk and step."""

    @cached_property
    def trunkline(self) -> Figures:
        return self._figures(sample.max_utilization for sample in self.samples)

    @cached_property
    def baseline(self) -> Figures:
        return self._figures(sample.baseline_max_utilization for sample in self.samples)

    @cached_property
    def optimum(self) -> Figures | None:
        if self.samples[0].optimum_max_utilization is None:
            return None
        return self._figures(sample.optimum_max_utilization or 0.0 for sample in self.samples)

    @property
    def changes(self) -> int:
        return sum(sample.changes for sample in self.samples)

    @property
    def plans(self) -> int:
        return sum(decision.kind == PLAN for decision in self.decisions)

    @property
    def mean_reserved_mbps(self) -> float:
        return fmean(sample.reserved_mbps for sample in self.samples)

    @property
    def mean_above_reservation_mbps(self) -> float:
        return fmean(sample.above_reservation_mbps for sample in self.samples)

    def _figures(self, of_samples: Iterable[float]) -> Figures:
        peaks, optima = list(of_samples), (x.optimum_max_utilization for x in self.samples)
        ratios = [peak / best for peak, best in zip(peaks, optima, strict=True) if best]
        overloaded = sum(map(is_overloaded, peaks))
        return Figures(fmean(peaks), max(peaks), fmean(ratios) if ratios else None, overloaded)

    def as_json(self) -> bytes:
        summary = {
            "samples": len(self.samples),
            **vars(self.trunkline),
            "baseline": self.baseline,
            "optimum": self.optimum,
            "samples_with_loss": sum(sample.lost_mbps > 0 for sample in self.samples),
            "changes": self.changes,
            "plans": self.plans,
            "resizes": self.resizes,
            "mean_reserved_mbps": self.mean_reserved_mbps,
            "mean_above_reservation_mbps": self.mean_above_reservation_mbps,
        }
        document = {"format": FORMAT, "summary": summary}
        document |= {"samples": self.samples, "decisions": self.decisions}
        style = orjson.OPT_UTC_Z | orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
        return orjson.dumps(document, option=style)


def is_overloaded(utilization: float) -> bool:
    """A link that a plan fills exactly may add up to a last digit more."""
    return utilization > 1 + 1e-9
