"""Lays the hub's readings out for one configuration, and keeps what need not be done twice."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.demands import Trunks
from trunkline.model.measurements import Measurements
from trunkline.model.routing import Routing
from trunkline.monitoring.catalog import Catalog
from trunkline.monitoring.completion import Completion
from trunkline.monitoring.hub import Snapshot
from trunkline.monitoring.readings import Kind
from trunkline.monitoring.routing_history import RoutingHistory


class Layout:
    """It is not thread-safe."""

    def __init__(self, catalog: Catalog, trunks: Trunks, routing: Routing, now: datetime) -> None:
        self.catalog, self.trunks = catalog, trunks
        link_count = len(catalog.network.links)
        self._shape = len(trunks.classes), link_count
        classes, links = np.indices(self._shape).reshape(2, -1)
        ends = [trunks.source, trunks.target, trunks.traffic_class]
        self._codes = {
            Kind.LINKS: np.arange(link_count),
            Kind.CLASSES: catalog.codes(Kind.CLASSES, [links, classes]),
            Kind.TRUNKS: catalog.codes(Kind.TRUNKS, ends),
            Kind.STATUS: np.arange(link_count),
        }
        self._completion = Completion(RoutingHistory(trunks, link_count, routing, now.timestamp()))
        self._last: tuple[list[Floats], Measurements] | None = None

    def note(self, routing: Routing, now: datetime, *, changed_now: bool) -> None:
        if self._completion.history.note(routing, now.timestamp(), changed_now=changed_now):
            self._completion.forget_routing()
            self._last = None

    def measurements(self, snapshot: Snapshot, now: datetime) -> Measurements:
        found = [snapshot.fresh(kind, codes, now) for kind, codes in self._codes.items()]
        if self._last is None or not all(map(_same_bits, found, self._last[0])):
            links, classes, trunks, status = found
            classes = classes.reshape(3, *self._shape)
            self._last = found, self._completion.measurements(now, links, classes, trunks, status)
        last = self._last[1]
        # Copies, so that no caller can spoil the next answer.
        arrays = {key: one.copy() for key, one in vars(last).items() if isinstance(one, np.ndarray)}
        return replace(last, time=now, **arrays)


def _same_bits(one: Floats, other: Floats) -> bool:
    return np.array_equal(one.view(np.int64), other.view(np.int64))
