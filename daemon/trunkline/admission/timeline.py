"""Reduces all future time to a few slots, in each of which no rate, period or drain changes.

Dates, Drain windows and changes of the clocks cut time into stretches. Within one, everything
repeats weekly, so a week of it is enough, and none of one that is like an earlier one. The spans
between boundaries in what is left fall into slots by what holds in them. A slot is thus a set of
real instants, and every instant is in one.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from trunkline.admission.clocks import Clock, instant_at, minute_of
from trunkline.errors import InputError
from trunkline.model.arrays import Floats, Ints
from trunkline.model.booking import Request
from trunkline.model.calendar import MINUTES_PER_DAY, MINUTES_PER_WEEK, Calendar, Situation

HORIZON_YEARS = 28
"""After the last date that anything names. By then every kind of calendar year has come round."""
MAX_ZONES = 32
MAX_SPANS = 2_000_000


class TooLarge(InputError):
    """The account would pass one of its limits."""


class Timeline:
    def __init__(
        self, requests: Iterable[Request], calendars: Sequence[Calendar], since: datetime
    ) -> None:
        self.since = minute_of(since)
        self._changes: dict[str, set[int]] = {}
        self._weekly: set[str] = set()
        self.dates: set[int] = set()
        for request in requests:
            self._changes.setdefault(request.time_zone, set()).update(request.profile.changes)
            self._weekly.update(() if request.profile.daily else (request.time_zone,))
            self.dates.update(self._dates_of(request))
        if len(self._changes) > MAX_ZONES:
            raise TooLarge(f"the bookings are in over {MAX_ZONES} time zones; use fewer")

        cuts = {zone: set(minutes) for zone, minutes in self._changes.items()}
        for calendar in calendars:
            starts = [one.minute for one in calendar.week] if len(calendar.week) > 1 else []
            cuts.setdefault(calendar.time_zone, set()).update(starts)
        drains = (edge for calendar in calendars for edge in _drain_edges(calendar))
        edges = _sorted({self.since, *self.dates, *(x for x in drains if x > self.since)})
        until = int(edges[-1]) + HORIZON_YEARS * 366 * MINUTES_PER_DAY
        self.clocks = {zone: Clock(zone, self.since, until) for zone in cuts}
        self.span_start, self.span_minutes = self._spans(cuts, edges, until)

        walls = {zone: clock.minute_of_week(self.span_start) for zone, clock in self.clocks.items()}
        self.settings, setting = self._settings(calendars, edges, walls)
        """The distinct tuples of a situation for each calendar."""
        seen = self.span_start[np.unique(setting, return_index=True)[1]]
        self.setting_seen = [instant_at(minute) for minute in seen.tolist()]
        """An instant of each."""
        # With the era first, the slots between two dates are neighbours.
        era = _sorted(self.dates).searchsorted(self.span_start, "right")
        places = (self._place(zone, walls[zone]) for zone in self._changes)
        first, self.span_slot = _groups([era, setting, *places])
        self.setting: Ints = setting[first]
        """Per slot, an index into the settings."""
        self._era_start = np.concatenate([[self.since], _sorted(self.dates)])[era[first]]
        self._walls = {zone: walls[zone][first] for zone in self._changes}

    def __len__(self) -> int:
        return len(self.setting)

    def covers(self, request: Request) -> bool:
        """Whether the request's rate is constant in each slot."""
        zone, profile = request.time_zone, request.profile
        return (
            zone in self._changes
            and profile.changes <= self._changes[zone]
            and (profile.daily or zone in self._weekly)
            and self.dates.issuperset(self._dates_of(request))
        )

    def rates(self, request: Request) -> tuple[slice, Floats]:
        """The slots between the request's dates, and its bit/s in each."""
        start, end, eras = request.start, request.end, self._era_start
        life = slice(
            int(eras.searchsorted(minute_of(start))) if start else 0,
            int(eras.searchsorted(minute_of(end))) if end else len(eras),
        )
        return life, request.profile.bits_at(self._walls[request.time_zone][life])

    def _dates_of(self, request: Request) -> list[int]:
        return [
            x
            for edge in (request.start, request.end)
            if edge and (x := minute_of(edge)) > self.since
        ]

    def _spans(self, cuts: dict[str, set[int]], edges: Ints, until: int) -> tuple[Ints, Ints]:
        ticking = [(self.clocks[zone], _sorted(cuts[zone])) for zone in cuts if cuts[zone]]
        starts = np.unique(np.concatenate([edges, *(clock.starts for clock, _ in ticking)]))
        starts = starts[(starts >= self.since) & (starts < until)]
        lengths = np.minimum(np.diff(starts, append=until), MINUTES_PER_WEEK)
        phases = [clock.phase(starts) for clock, _ in ticking]
        in_week = np.where(lengths < MINUTES_PER_WEEK, starts % MINUTES_PER_WEEK, 0)
        alike = [edges.searchsorted(starts, "right"), lengths, in_week]
        unlike = np.sort(_groups([*alike, *(part for phase in phases for part in phase)])[0])
        found, minutes, count = [], [], 0
        for stretch in unlike.tolist():
            start, length = starts[stretch], lengths[stretch]
            waits = [
                (boundaries - start - base[stretch]) % MINUTES_PER_WEEK
                for (_, boundaries), (running, base) in zip(ticking, phases, strict=True)
                if running[stretch]
            ]
            wait = np.concatenate([np.zeros(1, np.int64), *waits])
            wait = np.unique(wait[wait < length])
            found.append(start + wait)
            minutes.append(np.diff(wait, append=length))
            if (count := count + len(wait)) > MAX_SPANS:
                raise TooLarge(
                    f"the bookings have over {MAX_SPANS:,} boundaries to examine; "
                    "use fewer different hours, dates and time zones"
                )
        return np.concatenate(found), np.concatenate(minutes)

    def _settings(
        self, calendars: Sequence[Calendar], edges: Ints, walls: dict[str, Ints]
    ) -> tuple[list[tuple[Situation, ...]], Ints]:
        stretches = (
            _sorted(one.minute for one in calendar.week).searchsorted(
                walls[calendar.time_zone], "right"
            )
            for calendar in calendars
        )
        first, group = _groups([edges.searchsorted(self.span_start, "right"), *stretches])
        numbers: dict[tuple[Situation, ...], int] = {}
        of_group = [
            numbers.setdefault(tuple(one.situation_at(instant) for one in calendars), len(numbers))
            for instant in map(instant_at, self.span_start[first].tolist())
        ]
        return list(numbers), np.array(of_group, np.int64)[group]

    def _place(self, zone: str, wall: Ints) -> Ints:
        """Between which two changes of the zone's profiles the wall clock is."""
        cycle = MINUTES_PER_WEEK if zone in self._weekly else MINUTES_PER_DAY
        changes = _sorted(minute for minute in self._changes[zone] if minute < cycle)
        return changes.searchsorted(wall % cycle, "right") % max(len(changes), 1)


def _drain_edges(calendar: Calendar) -> Iterable[int]:
    for drain in calendar.drains:
        if drain.window:
            yield minute_of(calendar.instant_of(drain.window[0]))
            yield minute_of(calendar.instant_of(drain.window[1], second_time=True))


def _sorted(minutes: Iterable[int]) -> Ints:
    return np.array(sorted(minutes), np.int64)


def _groups(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """The first of each set of equal rows, in sorted order, and each row's set."""
    group = first = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        code = group * (int(column.max()) + 1) + column
        _, first, group = np.unique(code, return_index=True, return_inverse=True)
    return first, group
