"""Which period holds, and which links are drained, at each instant.

Periods and windows are in wall-clock time. A boundary that the clocks skip is reached when they
jump, and one that occurs twice is reached the first time. Only a drain ends the second time, since
ending early would put traffic on a link under repair.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MINUTES_PER_DAY = 24 * 60
MINUTES_PER_WEEK = 7 * MINUTES_PER_DAY

DEFAULT_PERIOD = "default"
"""The time that no period covers."""

_MINUTE = timedelta(minutes=1)
# Two weeks show every period, even if a change of the clocks skips one once.
_EVERY_PERIOD_SEEN = timedelta(days=15)


class Stretch(NamedTuple):
    """A period holds from this minute after Monday 00:00 until the next stretch starts."""

    minute: int
    period: str


@dataclass(frozen=True)
class Drain:
    """Links that carry nothing: in a window, in some periods, or with neither always."""

    rule: str
    links: frozenset[str]
    window: tuple[datetime, datetime] | None = None
    """Wall-clock times, without a zone."""
    periods: frozenset[str] | None = None


class Situation(NamedTuple):
    """What one configuration of a plan is for."""

    period: str
    drained: frozenset[str] = frozenset()
    """Link ids."""


@dataclass(frozen=True)
class Calendar:
    time_zone: str = "UTC"
    week: tuple[Stretch, ...] = (Stretch(0, DEFAULT_PERIOD),)
    """Sorted, and starting at minute 0."""
    drains: tuple[Drain, ...] = ()

    @cached_property
    def zone(self) -> tzinfo:
        return UTC if self.time_zone == "UTC" else ZoneInfo(self.time_zone)

    def situation_at(self, instant: datetime) -> Situation:
        period = self.week[self._stretch_at(self.wall_clock(instant))].period
        timed = (links for start, end, links in self._windows if start <= instant < end)
        return Situation(period, self.drained_in(period).union(*timed))

    def drained_in(self, period: str) -> frozenset[str]:
        """The links that are drained whenever the period holds."""
        standing = (drain for drain in self.drains if drain.window is None)
        return frozenset[str]().union(
            *(drain.links for drain in standing if drain.periods is None or period in drain.periods)
        )

    def next_boundary(self, instant: datetime) -> datetime | None:
        """The first later instant at which the situation may change."""
        later = [edge for edge in self._edges if edge > instant][:1]
        if len(self.week) > 1:
            wall = self.wall_clock(instant).replace(second=0, microsecond=0)
            following = self._stretch_at(wall) + 1
            minute = self.week[following].minute if following < len(self.week) else MINUTES_PER_WEEK
            later.append(self.instant_of(wall + (minute - _minute_of_week(wall)) * _MINUTE))
        return min(later, default=None)

    def situations_in_windows(self, not_before: datetime | None = None) -> Iterator[Situation]:
        """Those that occur while some window is open, in order of time. They may repeat."""
        for start, end in pairwise(self._edges):
            if not any(opens <= start < closes for opens, closes, _ in self._windows):
                continue
            now: datetime | None = start if not_before is None else max(start, not_before)
            last = min(end, (now or start) + _EVERY_PERIOD_SEEN)
            while now is not None and now < last:
                yield self.situation_at(now)
                now = self.next_boundary(now)

    def instant_of(self, wall: datetime, *, second_time: bool = False) -> datetime:
        """When the wall clock reaches this time, in UTC."""
        early, late = sorted(
            wall.replace(tzinfo=self.zone, fold=fold).astimezone(UTC) for fold in (0, 1)
        )
        if self._local(early) == wall:
            return late if second_time else early
        while self._local(early) < wall:
            early += _MINUTE
        return early

    def _local(self, instant: datetime) -> datetime:
        return instant.astimezone(self.zone).replace(tzinfo=None)

    def wall_clock(self, instant: datetime) -> datetime:
        """It stands still through a repeated hour, so that no period comes back."""
        while (wall := self._local(instant)).fold:
            instant -= _MINUTE
        return wall

    def _stretch_at(self, wall: datetime) -> int:
        return bisect_right(self.week, _minute_of_week(wall), key=lambda one: one.minute) - 1

    @cached_property
    def _windows(self) -> list[tuple[datetime, datetime, frozenset[str]]]:
        return [
            (self.instant_of(window[0]), self.instant_of(window[1], second_time=True), drain.links)
            for drain in self.drains
            if (window := drain.window)
        ]

    @cached_property
    def _edges(self) -> list[datetime]:
        return sorted({edge for start, end, _ in self._windows for edge in (start, end)})


def minute_text(minute_of_week: int) -> str:
    """Such as `Mon 08:00`."""
    day, minute = divmod(minute_of_week, MINUTES_PER_DAY)
    return f"{DAYS[day]} {minute // 60:02}:{minute % 60:02}"


def _minute_of_week(wall: datetime) -> int:
    return wall.weekday() * MINUTES_PER_DAY + wall.hour * 60 + wall.minute
