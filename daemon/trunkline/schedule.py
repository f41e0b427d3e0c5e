"""When dimensioning is due. That follows from the clock, so no stall or jump can lose a run."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.interval import IntervalTrigger

from trunkline.model.calendar import MINUTES_PER_DAY, Calendar
from trunkline.policy import Policy
from trunkline.policy.consumers.scheduler import time_zone_of
from trunkline.policy.rules import Recurrence

_INSTANT = timedelta(microseconds=1)


class Slot(NamedTuple):
    time: datetime
    rule: str | None
    """None for the interval in the configuration."""


class Schedule:
    """The policy's Dimension statements, or without any the configured interval.

    Intervals count from `start`. Slots that pass during a run or a stall become one.
    """

    def __init__(self, policy: Policy, interval: timedelta, start: datetime) -> None:
        self._calendar = Calendar(time_zone_of(policy))
        self._recurrences: list[tuple[str | None, Recurrence]] = [
            (rule.name, effect)
            for rule in policy.rules
            for effect in rule.effects
            if isinstance(effect, Recurrence)
        ] or [(None, Recurrence(interval.total_seconds(), (), ""))]
        self._start = self._checked = start
        self.next = self._after(start)

    def says_the_same(self, other: "Schedule") -> bool:
        return (self._calendar, self._recurrences) == (other._calendar, other._recurrences)

    def take_due(self, now: datetime) -> Slot | None:
        if now < self._checked:  # The clock was set back.
            self._start -= self._checked - now
            self.next = self._after(now)
        self._checked = now
        if now < self.next.time:
            return None
        due, self.next = self.next, self._after(now)
        return due

    def _after(self, now: datetime) -> Slot:
        slots = [
            Slot(time, rule)
            for rule, recurrence in self._recurrences
            for time in self._times_after(recurrence, now)
        ]
        return min(slots, key=lambda slot: slot.time)

    def _times_after(self, recurrence: Recurrence, now: datetime) -> list[datetime]:
        if recurrence.interval_s:
            every = IntervalTrigger(
                seconds=recurrence.interval_s, start_date=self._start, timezone=UTC
            )
            # Its arithmetic is in floats, which a microsecond would vanish in.
            return [every.get_next_fire_time(None, now + 1000 * _INSTANT)]
        # The trigger counts in wall-clock time, and the calendar deals with changes of the clocks.
        wall = self._calendar.wall_clock(now).replace(tzinfo=UTC) + _INSTANT
        found = []
        for minute in recurrence.minutes:
            day, (hour, rest) = minute // MINUTES_PER_DAY, divmod(minute % MINUTES_PER_DAY, 60)
            weekly = CronTrigger(day_of_week=day, hour=hour, minute=rest, timezone=UTC)
            time = weekly.get_next_fire_time(None, wall).replace(tzinfo=None)
            found.append(self._calendar.instant_of(time))
        return found
