"""How much more of a class a link may take under the limits that Allocate and bookings set."""

import math
from collections.abc import Iterable
from copy import copy

import numpy as np

from trunkline.control.choices import Choices
from trunkline.control.installation import Installation
from trunkline.model.arrays import Bools, Floats


def limited_links(installed: Installation) -> Bools:
    least, most = installed.reactions.class_min, installed.reactions.class_max
    limited = np.asarray(((least > 0) | (most < installed.network.capacities)).any(axis=0))
    booked = installed.reactions.booked
    return limited | (booked.total > 0) if booked else limited


class Headroom:
    """Capacity alone is no limit here: an overload is still better shared than left on one link."""

    def __init__(
        self, choices: Choices, trunk_mbps: Floats, class_load: Floats, load: Floats
    ) -> None:
        """Takes Mbit/s. `load` includes the traffic that belongs to no class."""
        installed = choices.installed
        self._classes, self._trunk_mbps = choices.traffic_class, trunk_mbps
        self._least, self._most = installed.reactions.class_min, installed.reactions.class_max
        self._capacity = installed.network.capacities
        self._limited = set(np.flatnonzero(limited_links(installed)).tolist())
        self._class_load = class_load.copy()
        self._background = np.maximum(load - class_load.sum(axis=0), 0.0)
        if booked := installed.reactions.booked:
            self._background += booked.total
            is_capped = self._most < self._capacity
            self._most = self._most - booked.of_classes(installed.classes) * is_capped
        self._is_booked = booked.total > 0 if booked else np.zeros(len(load), bool)

    def copy(self) -> "Headroom":
        other = copy(self)
        other._class_load = self._class_load.copy()
        return other

    def along(self, links: Iterable[int], trunk: int) -> float:
        """The part of the trunk that fits."""
        limited = self._limited.intersection(links)
        if not limited or not self._trunk_mbps[trunk]:
            return math.inf
        mbps = min(self._on(link, self._classes.item(trunk)) for link in limited)
        return max(mbps, 0.0) / self._trunk_mbps.item(trunk)

    def add(self, links: Iterable[int], trunk: int, part: float) -> None:
        for link in self._limited.intersection(links):
            self._class_load[self._classes[trunk], link] += part * self._trunk_mbps[trunk]

    def _on(self, link: int, its_class: int) -> float:
        loads, minimums = self._class_load[:, link].tolist(), self._least[:, link].tolist()
        own, capacity, most = (
            loads.pop(its_class),
            self._capacity[link],
            self._most[its_class, link],
        )
        del minimums[its_class]
        room = most - own if most < capacity else math.inf
        if any(minimums) or self._is_booked[link]:
            held = sum(map(max, loads, minimums)) + self._background[link]
            room = min(room, capacity - held - own)
        return float(room)
