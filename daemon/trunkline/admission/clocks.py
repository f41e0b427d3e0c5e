"""A zone's wall clock for many instants at once. Instants are whole minutes since 1970.

As in the calendar, the clock stands still through a repeated hour.
"""

from bisect import bisect_left
from datetime import UTC, datetime
from functools import lru_cache
from itertools import pairwise

import numpy as np

from trunkline.model.arrays import Ints
from trunkline.model.calendar import MINUTES_PER_DAY, MINUTES_PER_WEEK, Calendar

_EPOCH_SINCE_MONDAY = 3 * MINUTES_PER_DAY


def minute_of(instant: datetime) -> int:
    return int(instant.timestamp() // 60)


def instant_at(minute: int) -> datetime:
    return datetime.fromtimestamp(minute * 60, UTC)


class Clock:
    """From each of `starts` on, it shows `base`, plus the instant if it is `running`."""

    def __init__(self, zone: str, since: int, until: int) -> None:
        years = range(instant_at(since).year - 1, instant_at(until).year + 1)
        phases = [phase for year in years for phase in _phases(zone, year)]
        phases = [phases[0], *(now for before, now in pairwise(phases) if before[1:] != now[1:])]
        self.starts, self._running, self._base = np.array(phases, np.int64).T

    def minute_of_week(self, instants: Ints) -> Ints:
        running, base = self.phase(instants)
        return (instants * running + base) % MINUTES_PER_WEEK

    def phase(self, instants: Ints) -> tuple[Ints, Ints]:
        """Whether it runs, and its base as a minute of the week."""
        index = self.starts.searchsorted(instants, "right") - 1
        return self._running[index], (self._base[index] + _EPOCH_SINCE_MONDAY) % MINUTES_PER_WEEK


@lru_cache(maxsize=8192)
def _phases(zone: str, year: int) -> tuple[tuple[int, int, int], ...]:
    rules = Calendar(zone).zone

    def offset(minute: int) -> int:
        ahead = datetime.fromtimestamp(minute * 60, rules).utcoffset()
        return int(ahead.total_seconds() // 60) if ahead else 0

    def change_after(day: int) -> int:
        minutes = range(day, day + MINUTES_PER_DAY + 1)
        return day + bisect_left(minutes, True, key=lambda x: offset(x) != offset(day))

    first, last = (minute_of(datetime(one, 1, 1, tzinfo=UTC)) for one in (year, year + 1))
    before = offset(first)
    # A repeated hour that began in the year before must run its course.
    repeating = datetime.fromtimestamp(first * 60, rules).fold
    phases = [] if repeating else [(first, 1, before)]
    for day in range(first, last, MINUTES_PER_DAY):
        after = offset(day + MINUTES_PER_DAY)
        if after != before:
            change = change_after(day)
            if after < before:
                phases.append((change, 0, change + before - 1))
            phases.append((change + max(before - after, 0), 1, after))
            before = after
    return tuple(phases)
