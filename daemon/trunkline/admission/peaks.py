"""The most that bookings hold of each link: what dimensioning has to leave free."""

from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from trunkline.admission.timeline import Timeline
from trunkline.model.arrays import Floats
from trunkline.model.booking import Booking
from trunkline.model.calendar import Calendar, Situation
from trunkline.model.classes import in_service_order
from trunkline.model.network import Network
from trunkline.model.peaks import Peaks
from trunkline.model.profile import BITS


def booked_peaks(
    network: Network, bookings: Iterable[Booking], calendar: Calendar, since: datetime
) -> dict[Situation, Peaks]:
    """For each situation that the calendar still comes to. Unknown links are passed over."""
    live = [booking for booking in bookings if booking.links]
    timeline = Timeline((booking.request for booking in live), [calendar], since)
    classes = in_service_order(booking.request.traffic_class for booking in live)
    on_link: dict[int, list[tuple[int, slice, Floats]]] = {}
    for booking in live:
        held = classes.index(booking.request.traffic_class), *timeline.rates(booking.request)
        for link in booking.links + booking.protection:
            if link in network.link_index:
                on_link.setdefault(network.link_index[link], []).append(held)
    order = np.argsort(timeline.setting, kind="stable")
    starts = np.flatnonzero(np.diff(timeline.setting[order], prepend=-1))
    peaks = np.zeros((len(starts), len(classes) + 1, len(network.links)))
    for index, holders in on_link.items():
        load = np.zeros((len(classes) + 1, len(timeline)))
        for row, life, bits in holders:
            load[row, life] += bits
        load[-1] = load.sum(axis=0)
        peaks[:, :, index] = np.maximum.reduceat(load[:, order], starts, axis=1).T / BITS
    return {
        situation: Peaks(classes, peak[:-1], peak[-1])
        for (situation,), peak in zip(timeline.settings, peaks, strict=True)
    }


def highest_rates(
    bookings: Sequence[Booking], calendar: Calendar, since: datetime
) -> dict[Situation, tuple[float, ...]]:
    """For each situation that the calendar still comes to, the Mbit/s of each booking."""
    timeline = Timeline((booking.request for booking in bookings), [calendar], since)
    highest = np.zeros((len(bookings), len(timeline.settings)))
    for row, booking in zip(highest, bookings, strict=True):
        life, bits = timeline.rates(booking.request)
        np.maximum.at(row, timeline.setting[life], bits / BITS)
    return {
        situation: tuple(rates)
        for (situation,), rates in zip(timeline.settings, highest.T.tolist(), strict=True)
    }
