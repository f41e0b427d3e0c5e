"""A change of splits in the making, with the utilizations that it would give."""

import math
from collections.abc import Collection
from copy import copy

import numpy as np

from trunkline.control.choices import Choices
from trunkline.control.headroom import Headroom
from trunkline.model.arrays import Bools, Floats


class Draft:
    """Trunks and paths are numbered as in the choices. Lists, since moves touch a few entries."""

    def __init__(
        self,
        choices: Choices,
        share: Floats,
        trunk_mbps: Floats,
        utilization: Floats,
        class_load: Floats,
        closed: Bools,
    ) -> None:
        """Nothing is added to the links that are `closed`."""
        installed = choices.installed
        self.choices, self.share, self.trunk_mbps = choices, share.copy(), trunk_mbps
        self.utilization: list[float] = utilization.tolist()
        self.per_capacity: list[float] = installed.per_capacity.tolist()
        self.moved: set[int] = set()
        self._closed = set(np.flatnonzero(closed).tolist())
        self._headroom = Headroom(installed, class_load, utilization * installed.network.capacities)
        self._paths: dict[int, dict[int, list[int]]] = {}

    def close(self, links: Bools) -> None:
        self._closed = self._closed.union(np.flatnonzero(links).tolist())

    def continued(self) -> "Draft":
        """A draft that starts where this one is, and leaves it alone."""
        other = copy(self)
        other.share, other.utilization = self.share.copy(), list(self.utilization)
        other.moved, other._headroom = set(), self._headroom.copy()
        return other

    def paths(self, trunk: int) -> dict[int, list[int]]:
        """The links of each of the trunk's paths."""
        if trunk not in self._paths:
            first = self.choices.spans[trunk][0]
            self._paths[trunk] = dict(enumerate(self.choices.links_of(trunk), first))
        return self._paths[trunk]

    def differences(self, trunk: int, old: int, new: int) -> tuple[list[int], list[int]]:
        """The links that a move from one path to another relieves, and those that it loads."""
        paths = self.paths(trunk)
        leaving, joining = paths[old], paths[new]
        return [x for x in leaving if x not in joining], [x for x in joining if x not in leaving]

    def room(self, trunk: int, loaded: Collection[int]) -> float:
        """The part of the trunk that these links may still take."""
        if not self._closed.isdisjoint(loaded):
            return 0.0
        mbps = self._headroom.along(loaded, int(self.choices.traffic_class[trunk]))
        rate = float(self.trunk_mbps[trunk])
        return max(mbps, 0.0) / rate if rate > 0 else math.inf

    def move(self, trunk: int, old: int, new: int, part: float) -> None:
        its_class, mbps = int(self.choices.traffic_class[trunk]), part * self.trunk_mbps[trunk]
        utilization, per_capacity = self.utilization, self.per_capacity
        changes = -float(mbps), float(mbps)
        for links, change in zip(self.differences(trunk, old, new), changes, strict=True):
            self._headroom.add(links, its_class, change)
            for link in links:
                utilization[link] = max(utilization[link] + change * per_capacity[link], 0.0)
        self.share[old] -= part
        self.share[new] += part
        self.moved.add(trunk)

    def evacuate(self, dead: Bools) -> None:
        """Empties the `dead` paths, the largest flow first, as far as others have room."""
        owner = self.choices.owner
        stranded = np.flatnonzero(dead & (self.share > 0))
        flows = self.share[stranded] * self.trunk_mbps[owner[stranded]]
        for old in stranded[np.argsort(-flows, kind="stable")].tolist():
            trunk = int(owner[old])
            mbps = self.share[old] * self.trunk_mbps[trunk]
            peaks = {
                new: max(self.utilization[link] + mbps * self.per_capacity[link] for link in links)
                for new, links in self.paths(trunk).items()
                if not dead[new]
            }
            for new in sorted(peaks, key=peaks.__getitem__):
                room = self.room(trunk, self.differences(trunk, old, new)[1])
                if part := min(float(self.share[old]), room):
                    self.move(trunk, old, new, part)
