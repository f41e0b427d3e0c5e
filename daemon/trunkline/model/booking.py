"""A request for bandwidth by time of day, and what comes of it. All is by name and link id."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from functools import cached_property

import numpy as np

from trunkline.model.calendar import MINUTES_PER_DAY, MINUTES_PER_WEEK, Calendar
from trunkline.model.classes import DEFAULT_CLASS
from trunkline.model.profile import BITS, Profile
from trunkline.model.units import quoted

YEARS = range(2000, 2100)
MAX_EGRESSES = 16
MAX_BOOKINGS = 100_000


class Disjoint(StrEnum):
    """What the two paths of a protected booking do not share. They never share a link."""

    LINK = "link"
    NODE = "node"
    SRLG = "srlg"


class Purpose(StrEnum):
    """What capacity is held for. Each purpose has its own names."""

    BOOKING = "booking"
    DIRECT = "direct"
    """A direct LSP that on-demand requests share."""
    HOP_BY_HOP = "hop-by-hop"
    """One on-demand request on the default LSPs of its links."""

    def key(self, name: str) -> str:
        # No name holds a tab.
        return name if self is Purpose.BOOKING else f"{self}\t{name}"


_NOUNS = {Purpose.BOOKING: "booking", Purpose.DIRECT: "LSP", Purpose.HOP_BY_HOP: "request"}


@dataclass(frozen=True)
class Request:
    """Raises ValueError if it contradicts itself."""

    name: str
    ingress: str
    egresses: tuple[str, ...]
    """The booking ends at one of these."""
    profile: Profile
    traffic_class: str = DEFAULT_CLASS
    time_zone: str = "UTC"
    first_date: date | None = None
    last_date: date | None = None
    protect: Disjoint | None = None
    max_delay_ms: float = math.inf
    purpose: Purpose = Purpose.BOOKING

    def __post_init__(self) -> None:
        if not 0 < len(self.egresses) <= MAX_EGRESSES:
            raise ValueError(f"'to' names {len(self.egresses)} nodes; give 1 to {MAX_EGRESSES}")
        if self.ingress in self.egresses:
            raise ValueError(f"it starts and ends at {quoted(self.ingress)}; change 'from' or 'to'")
        if self.first_date and self.last_date and self.last_date < self.first_date:
            raise ValueError(f"the last date {self.last_date} is before the first; check the dates")

    @property
    def key(self) -> str:
        """Unique among all that hold capacity. For a booking it is the name."""
        return self.purpose.key(self.name)

    @property
    def noun(self) -> str:
        return _NOUNS[self.purpose]

    @cached_property
    def start(self) -> datetime | None:
        """When its first date begins."""
        return self._midnight(self.first_date) if self.first_date else None

    @cached_property
    def end(self) -> datetime | None:
        """When its last date is over."""
        return self._midnight(self.last_date + timedelta(days=1)) if self.last_date else None

    def mbps_at(self, instant: datetime) -> float:
        if (self.start and instant < self.start) or (self.end and instant >= self.end):
            return 0.0
        return float(self.profile.bits_at(np.array([self._wall(instant)[1]]))[0]) / BITS

    def next_change(self, instant: datetime) -> datetime | None:
        """The first later instant at which its bandwidth does change."""
        present, later = self.mbps_at(instant), self.next_boundary(instant)
        while later and self.mbps_at(later) == present:
            later = self.next_boundary(later)
        return later

    def next_boundary(self, instant: datetime) -> datetime | None:
        """The first later instant at which its bandwidth may change."""
        if self.start and instant < self.start:
            return self.start
        if self.end and instant >= self.end:
            return None
        later = [self.end] if self.end else []
        if self.profile.changes:
            wall, minute = self._wall(instant)
            wait = min((one - minute - 1) % MINUTES_PER_WEEK + 1 for one in self.profile.changes)
            later.append(Calendar(self.time_zone).instant_of(wall + timedelta(minutes=wait)))
        return min(later, default=None)

    def _wall(self, instant: datetime) -> tuple[datetime, int]:
        wall = Calendar(self.time_zone).wall_clock(instant).replace(second=0, microsecond=0)
        return wall, wall.weekday() * MINUTES_PER_DAY + wall.hour * 60 + wall.minute

    def _midnight(self, day: date) -> datetime:
        return Calendar(self.time_zone).instant_of(datetime.combine(day, time()))


@dataclass(frozen=True)
class Booking:
    request: Request
    links: tuple[str, ...]
    """Empty if it is broken: then it reserves nothing."""
    protection: tuple[str, ...] = ()
    """A second path, which is reserved too."""
    reason: str | None = None
    """Why it is broken, or lacks the protection that it should have."""


@dataclass(frozen=True)
class Shortage:
    link: str
    hours: str
    """On the request's own clock, such as `Mon-Fri 08:00-18:00`."""
    most_mbps: float
    """The request would be admitted with every rate above this one lowered to it."""


@dataclass(frozen=True)
class Refusal:
    request: Request
    reason: str
    shortage: Shortage | None = None
    rule: str | None = None
    """The rule in the way, if there is one."""
