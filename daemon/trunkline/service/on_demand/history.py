"""The rates of one flow, estimated from its latest requests."""

from dataclasses import dataclass, replace
from datetime import datetime
from statistics import fmean

from trunkline.model.setup_costs import SetupRates

_KEPT = 32
_FEWEST, _ASSUMED_S = 4, 3600.0
"""Observations that are missing from the first few count as this long."""
_SHORTEST_S = 0.001


@dataclass(frozen=True)
class History:
    last_arrival: datetime | None = None
    gaps_s: tuple[float, ...] = ()
    durations_s: tuple[float, ...] = ()
    sizes_mbps: tuple[float, ...] = ()

    def arrived(self, at: datetime, mbps: float) -> "History":
        gap = (max(0.0, (at - self.last_arrival).total_seconds()),) if self.last_arrival else ()
        gaps, sizes = (*self.gaps_s, *gap)[-_KEPT:], (*self.sizes_mbps, mbps)[-_KEPT:]
        return History(at, gaps, self.durations_s, sizes)

    def left(self, after_s: float) -> "History":
        return replace(self, durations_s=(*self.durations_s, max(0.0, after_s))[-_KEPT:])

    def rates(self, discount: float) -> SetupRates:
        return SetupRates(_rate(self.gaps_s), _rate(self.durations_s), discount)

    @property
    def request_mbps(self) -> float:
        return _rounded(fmean(self.sizes_mbps))


def _rate(times_s: tuple[float, ...]) -> float:
    padded = times_s + (_ASSUMED_S,) * (_FEWEST - len(times_s))
    return 1 / _rounded(max(fmean(padded), _SHORTEST_S))


def _rounded(value: float) -> float:
    """To two digits, so that a solution for them serves again."""
    return float(f"{value:.2g}")
