"""The account of capacity: bit/s per slot and link, of the plan and of the bookings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from trunkline.admission.timeline import Timeline, TooLarge
from trunkline.model.admission_rules import Rules, Shares
from trunkline.model.arrays import Bools, Floats
from trunkline.model.booking import Booking, Request
from trunkline.model.classes import in_service_order
from trunkline.model.directives import NO_RULE
from trunkline.model.network import Network
from trunkline.model.plan import Plan
from trunkline.model.profile import BITS

MAX_CELLS = 20_000_000
"""Slots times links."""
_FEW_SLOTS = 256


@dataclass(frozen=True, eq=False)
class Given:
    """All that bookings have to fit into."""

    network: Network
    rules: Rules
    since: datetime
    """Earlier time plays no part."""
    plan: Plan | None = None
    """Its loads are taken, under its own calendar. They must not include the bookings."""
    down: frozenset[str] = frozenset()
    """Link ids."""


class Need(NamedTuple):
    request: Request
    life: slice
    """The slots between its dates."""
    bits: Floats
    """Per slot of those."""


class Account:
    """It has slots for the requests that it is made with. Raises TooLarge."""

    def __init__(self, given: Given, requests: Iterable[Request]) -> None:
        self.given, plan, network = given, given.plan, given.network
        calendars = [given.rules.calendar, *([plan.calendar] if plan else [])]
        self.timeline = Timeline(requests, calendars, given.since)
        if len(self.timeline) * len(network.links) > MAX_CELLS:
            raise TooLarge(
                f"the bookings' {len(self.timeline):,} time slots on {len(network.links):,} links "
                f"are over the limit of {MAX_CELLS:,}; use fewer different hours, dates and zones"
            )
        self.capacity: Floats = np.round(network.capacities * BITS)
        self._planned = _planned(plan, network, self.timeline) if plan else {}
        self.total = self._zeros()
        for load in self._planned.values():
            self.total += load[self.timeline.setting]
        self.booked: dict[str, Floats] = {}
        """By class."""
        self._holders: dict[str, int] = {}
        self._limits: dict[frozenset[str], _Limits] = {}

    def need(self, request: Request) -> Need:
        return Need(request, *self.timeline.rates(request))

    def add(self, booking: Booking, sign: int = 1) -> None:
        """With a sign of -1 it takes the booking out again, exactly."""
        index = self.given.network.link_index
        links = [index[one] for one in booking.links + booking.protection if one in index]
        self.reserve(self.need(booking.request), links, sign)

    def reserve(self, need: Need, links: Sequence[int], sign: int = 1) -> None:
        if not links or not len(need.bits):
            return
        name = need.request.traffic_class
        if name not in self.booked:
            self.booked[name], self._holders[name] = self._zeros(), 0
        bits, total, booked = need.bits * sign, self.total[need.life], self.booked[name][need.life]
        for link in links:
            total[:, link] += bits
            booked[:, link] += bits
        self._holders[name] += sign
        if not self._holders[name]:
            del self.booked[name]

    def weigh(self, need: Need) -> tuple[Floats, Bools]:
        """Per link, its peak with the request on it, which is the paper's (1), and if it fits."""
        peak = (self.total[need.life] + need.bits[:, None]).max(axis=0)
        if self._planned or self.limits_for(need.request).bind:
            return peak, (self.room(need) - need.bits[:, None]).min(axis=0) >= 0
        return peak, peak <= self.capacity

    def room(self, need: Need, links: slice | list[int] = slice(None)) -> Floats:
        """Per slot of its life and link, what the request's class could still add."""
        own, limits = need.request.traffic_class, self.limits_for(need.request)
        setting = self.timeline.setting[need.life]
        room: Floats = self.capacity[links] - self.total[need.life, links]

        def unused(name: str, limit: Floats) -> Floats:
            left: Floats = (limit - self._planned.get(name, 0.0))[:, links][setting]
            return left - self.booked[name][need.life, links] if name in self.booked else left

        for name, least in limits.least.items():
            if name != own:
                room -= np.maximum(unused(name, least), 0.0)
        if own in limits.most:
            room = np.minimum(room, unused(own, limits.most[own]))
        return np.maximum(room, 0.0)

    def limiting_rule(self, need: Need, slot: int, link: int) -> str | None:
        """The Allocate rule that leaves the class less than the link has free, if one does."""
        here = Need(need.request, slice(slot, slot + 1), need.bits)
        room = self.room(here, [link])[0, 0]
        if room >= self.capacity[link] - self.total[slot, link]:
            return None
        limits, setting = self.limits_for(need.request), int(self.timeline.setting[slot])
        least, most, rules = limits.shares[setting]
        spare: dict[int, float] = {}
        for row, name in enumerate(limits.classes):
            load = self.booked[name][slot, link] if name in self.booked else 0.0
            load += self._planned[name][setting, link] if name in self._planned else 0.0
            if name != need.request.traffic_class:
                spare[int(least.rule[row, link])] = least.value[row, link] * BITS - load
            elif (
                most.rule[row, link] != NO_RULE
                and round(most.value[row, link] * BITS) - load <= room
            ):
                return rules[int(most.rule[row, link])]
        spare.pop(NO_RULE, None)
        return rules[max(spare, key=spare.__getitem__)] if spare else None

    def caps(self, rule: str | None, request: Request) -> bool:
        """Whether the rule sets a maximum for the request's class."""
        limits = self.limits_for(request)
        row = limits.classes.index(request.traffic_class)
        return any(
            rule in rules and (most.rule[row] == rules.index(rule)).any()
            for _, most, rules in limits.shares
        )

    def limits_for(self, request: Request) -> "_Limits":
        names = self.given.rules.classes.union(self._planned, self.booked, [request.traffic_class])
        if names not in self._limits:
            classes, rules = in_service_order(names), self.given.rules
            shares = [rules.shares(classes, one[0].period) for one in self.timeline.settings]
            self._limits[names] = _Limits(classes, shares, self.capacity)
        return self._limits[names]

    def _zeros(self) -> Floats:
        # numpy is quick along the axis that is contiguous, so that should be a long one.
        slots, links = len(self.timeline), len(self.capacity)
        return np.zeros((slots, links), order="C" if slots <= _FEW_SLOTS else "F")


class _Limits:
    """Bit/s per setting and link, for the classes that have a minimum or a maximum."""

    def __init__(self, classes: tuple[str, ...], shares: list[Shares], capacity: Floats) -> None:
        self.classes, self.shares = classes, shares
        least = np.round(np.stack([one.least.value for one in shares], axis=1) * BITS)
        most = np.round(np.stack([one.most.value for one in shares], axis=1) * BITS)
        self.least = {name: x for name, x in zip(classes, least, strict=True) if x.any()}
        self.most = {name: x for name, x in zip(classes, most, strict=True) if (x < capacity).any()}
        self.bind = bool(self.least or self.most)


def _planned(plan: Plan, network: Network, timeline: Timeline) -> dict[str, Floats]:
    """By class, bit/s per setting and link. The plan may be for an earlier network."""
    theirs = np.array([plan.network.link_index.get(link.id, -1) for link in network.links])
    loads: dict[str, Floats] = {}
    for number, instant in enumerate(timeline.setting_seen):
        links = plan.configuration_at(instant).links
        for name, load in zip(links.classes, links.class_load, strict=True):
            rows = loads.setdefault(name, np.zeros((len(timeline.settings), len(theirs))))
            rows[number] = np.where(theirs >= 0, np.round(load[theirs] * BITS), 0.0)
    return loads
