"""Turns what is in force into the reconciler's goal, and makes a new one only for a change."""

from dataclasses import fields, replace
from datetime import datetime

import numpy as np

from trunkline.control.queues import SchedulerSettings
from trunkline.model.network import Network
from trunkline.model.routing import Routing
from trunkline.routers.tunnels import Reserved
from trunkline.routers.wanted import Goal
from trunkline.service.bookings.ground import whole_network
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.reserved_lsps import reserved_lsps
from trunkline.service.steering.live import Live
from trunkline.service.view import View

_BOOKINGS_FRESH_S = 5
"""Profiles change on the minute, which is a multiple of it."""


class Goals:
    """One thread at a time may call it."""

    def __init__(self, at_start: View) -> None:
        self._at_start = at_start.configuration, at_start.standing.all_links_down
        self._network: tuple[object, Network] | None = None
        self._reserved: tuple[object, tuple[Reserved, ...]] = (None, ())
        self._last: tuple[Goal, View, Live | None] | None = None

    def present(
        self, view: View, live: Live | None, now: datetime, *, is_unsteered: bool
    ) -> Goal | None:
        """The same object while nothing changes, and None until anything may be pushed.

        A configuration waits for the controllers' splits, unless they have failed.
        """
        kept, configuration, last = view.current, view.configuration, self._last
        old = last[0] if last else None
        if kept is None or configuration is None:
            return None
        reserved, down = self._reserved_now(view, now), view.standing.all_links_down
        if last and last[1] is view and last[2] is live and last[0].reserved is reserved:
            return old
        held = down - view.standing.broken_links
        if live and live.configuration is configuration:
            steering = live.routing, live.scheduler, live.bindings
            measured = live.measured.trunk_mbps if live.measured else None
            new = Goal(self._whole(kept), configuration, *steering, reserved, down, measured, held)
        elif is_unsteered and (old or (configuration, down) != self._at_start):
            network = self._whole(kept)
            scheduler = old.scheduler if old and old.network is network else None
            new = Goal(network, configuration, None, scheduler, (), reserved, down, None, held)
        else:
            return old
        self._last = old if old and _asks_the_same(old, new) else new, view, live
        return self._last[0]

    def is_latest(self, goal: Goal | None, view: View, live: Live | None) -> bool:
        """Any thread may ask."""
        if (last := self._last) is None or last[0] is not goal or last[1] is not view:
            return False
        seen = last[2]
        return seen is live or bool(
            seen
            and live
            and seen.configuration is live.configuration
            and _same_shares(seen.routing, live.routing)
            and seen.bindings == live.bindings
            and _same_queues(seen.scheduler, live.scheduler)
        )

    def _whole(self, kept: KeptPlan) -> Network:
        planned = kept.plan.network
        key = kept.files["network"].digest, planned.capacities.tobytes(), list(planned.node_index)
        if self._network is None or self._network[0] != key:
            self._network = key, _numbered_as(planned, whole_network(kept))
        return self._network[1]

    def _reserved_now(self, view: View, now: datetime) -> tuple[Reserved, ...]:
        basis = id(view), view, now.timestamp() // _BOOKINGS_FRESH_S
        if basis != self._reserved[0]:
            found = tuple(
                Reserved(
                    x.name, x.ingress, x.egress, x.traffic_class, x.links, x.protection, x.mbps
                )
                for x in reserved_lsps(view, now)
                if x.links
            )
            self._reserved = basis, self._reserved[1] if found == self._reserved[1] else found
        return self._reserved[1]


def _numbered_as(planned: Network, whole: Network) -> Network:
    """A plan that was loaded has only the nodes with links, in an order of its own."""
    place, last = planned.node_index, len(planned.nodes)
    nodes = sorted(whole.nodes, key=lambda node: place.get(node.name, last))
    links = (
        replace(whole.links[whole.link_index[one.id]], source=one.source, target=one.target)
        for one in planned.links
    )
    return replace(whole, nodes=tuple(nodes), links=tuple(links))


def _asks_the_same(old: Goal, new: Goal) -> bool:
    return (
        old.network is new.network
        and old.configuration is new.configuration
        and _same_shares(old.routing, new.routing)
        and old.bindings == new.bindings
        and old.reserved == new.reserved
        and old.links_down == new.links_down
        and old.links_held == new.links_held
        and _same_queues(old.scheduler, new.scheduler)
    )


def _same_shares(old: Routing | None, new: Routing | None) -> bool:
    """Of one configuration. New rules give the controllers a new routing, however equal."""
    return old is new or bool(old and new and np.array_equal(old.share, new.share))


def _same_queues(old: SchedulerSettings | None, new: SchedulerSettings | None) -> bool:
    if old is None or new is None:
        return old is new
    return all(np.array_equal(getattr(old, x.name), getattr(new, x.name)) for x in fields(old))
