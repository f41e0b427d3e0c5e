"""What bookings reserve through a stretch of time, on the clocks that the account uses."""

from collections.abc import Iterable
from datetime import datetime

import numpy as np

from trunkline.admission.clocks import Clock, instant_at, minute_of
from trunkline.model.arrays import Ints
from trunkline.model.booking import Booking
from trunkline.model.profile import BITS


class Stretch:
    """The minutes that overlap the time from `since` to a later `until`."""

    def __init__(self, since: datetime, until: datetime) -> None:
        self._first, self._end = minute_of(since), -int(-until.timestamp() // 60)
        self._walls: dict[str, Ints] = {}

    def steps(self, bookings: Iterable[Booking]) -> list[tuple[datetime, float]]:
        """Their Mbit/s together: at the first minute, and whenever that changes."""
        bits = np.zeros(self._end - self._first)
        for request in (one.request for one in bookings if one.links):
            life = slice(self._index(request.start), self._index(request.end))
            bits[life] += request.profile.bits_at(self._wall(request.time_zone)[life])
        changes = np.flatnonzero(np.diff(bits, prepend=-1)).tolist()
        return [(instant_at(self._first + one), float(bits[one]) / BITS) for one in changes]

    def _index(self, instant: datetime | None) -> int | None:
        return None if instant is None else max(minute_of(instant) - self._first, 0)

    def _wall(self, zone: str) -> Ints:
        if zone not in self._walls:
            clock = Clock(zone, self._first, self._end)
            self._walls[zone] = clock.minute_of_week(np.arange(self._first, self._end))
        return self._walls[zone]
