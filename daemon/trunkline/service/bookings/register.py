"""The bookings at one moment, and what follows from them and the clock."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from functools import cached_property

import numpy as np

from trunkline.admission.peaks import booked_peaks
from trunkline.formats.booking_json import FORMAT, booking_to_json
from trunkline.model.arrays import Floats
from trunkline.model.booking import Booking, Purpose
from trunkline.model.network import Network
from trunkline.model.peaks import Peaks
from trunkline.model.plan import PeriodPlan, Plan
from trunkline.service.store.files import StoredFile

_ROUNDING = 1e-7


class State(StrEnum):
    BOOKED = "booked"
    UNPROTECTED = "unprotected"
    BROKEN = "broken"
    ENDED = "ended"


def state_of(booking: Booking, now: datetime) -> State:
    if booking.request.end and booking.request.end <= now:
        return State.ENDED
    if not booking.links:
        return State.BROKEN
    return State.UNPROTECTED if booking.reason else State.BOOKED


def holding(bookings: Iterable[Booking], now: datetime) -> list[Booking]:
    """Those that reserve something, now or later."""
    return [one for one in bookings if state_of(one, now) not in (State.BROKEN, State.ENDED)]


def as_file(bookings: Iterable[Booking]) -> StoredFile | None:
    lists: dict[str, list[object]] = {"bookings": []}
    for one in bookings:
        key = "bookings" if one.request.purpose is Purpose.BOOKING else "on_demand"
        lists.setdefault(key, []).append(booking_to_json(one))
    content = json.dumps({"format": FORMAT, **lists}).encode()
    return StoredFile.of("bookings.json", [content]) if any(lists.values()) else None


@dataclass(frozen=True, eq=False)
class Register:
    """Immutable, so that any thread can read it without waiting."""

    by_name: Mapping[str, Booking] = field(default_factory=dict)
    """All that holds capacity beside the plan, by `Request.key`, oldest first."""

    @cached_property
    def booked(self) -> dict[str, Booking]:
        """The users' bookings alone, by name."""
        return {x: one for x, one in self.by_name.items() if one.request.purpose is Purpose.BOOKING}

    def counts(self, now: datetime) -> Counter[State]:
        return Counter(state_of(one, now) for one in self.booked.values())

    def mbps_on(self, network: Network, now: datetime) -> Floats:
        """Per link, what is booked at that time."""
        minute = now.replace(second=0, microsecond=0)
        if (loads := self._by_minute.get(minute)) is None:
            loads = {}
            for booking in self.by_name.values():
                mbps = booking.request.mbps_at(minute)
                for link in booking.links + booking.protection:
                    loads[link] = loads.get(link, 0.0) + mbps
            self._by_minute.clear()
            self._by_minute[minute] = loads
        return np.array([loads.get(link.id, 0.0) for link in network.links])

    def fits(self, network: Network, configuration: PeriodPlan, now: datetime) -> bool:
        load = configuration.links.load + self.mbps_on(network, now)
        is_booked = load > configuration.links.load
        return bool((load <= network.capacities * (1 + _ROUNDING))[is_booked].all())

    def peaks(self, plan: Plan, configuration: PeriodPlan, now: datetime) -> Peaks | None:
        if not self.by_name:
            return None
        found = booked_peaks(plan.network, self.by_name.values(), plan.calendar, now)
        return found.get(configuration.situation) or found[plan.calendar.situation_at(now)]

    @cached_property
    def _by_minute(self) -> dict[datetime, dict[str, float]]:
        return {}
