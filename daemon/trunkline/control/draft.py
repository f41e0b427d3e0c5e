"""A change of splits in the making, with the utilizations that it would give."""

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
        headroom: Headroom,
        closed: Bools,
    ) -> None:
        """Nothing is added to the links that are `closed`."""
        self.choices, self.share, self.trunk_mbps = choices, share.copy(), trunk_mbps
        self.before = utilization
        self.utilization: list[float] = utilization.tolist()
        self.per_capacity: list[float] = choices.installed.per_capacity.tolist()
        self.moved: set[int] = set()
        self._closed = set(np.flatnonzero(closed).tolist())
        self._headroom = headroom

    def close(self, links: Bools) -> None:
        self._closed = self._closed.union(np.flatnonzero(links).tolist())

    def continued(self) -> "Draft":
        """A draft that starts where this one is, and leaves it alone."""
        other = copy(self)
        other.share, other.utilization = self.share.copy(), list(self.utilization)
        other.before = np.array(self.utilization)
        other.moved, other._headroom = set(), self._headroom.copy()
        return other

    def differences(self, old: int, new: int) -> tuple[list[int], list[int]]:
        """The links that a move from one path to another relieves, and those that it loads."""
        leaving, joining = self.choices.links(old), self.choices.links(new)
        return [x for x in leaving if x not in joining], [x for x in joining if x not in leaving]

    def room(self, trunk: int, loaded: Collection[int]) -> float:
        """The part of the trunk that these links may still take."""
        return self._headroom.along(loaded, trunk) if self._closed.isdisjoint(loaded) else 0.0

    def move(self, trunk: int, old: int, new: int, part: float) -> None:
        utilization, per_capacity = self.utilization, self.per_capacity
        for links, gained in zip(self.differences(old, new), (-part, part), strict=True):
            self._headroom.add(links, trunk, gained)
            change = gained * self.trunk_mbps.item(trunk)
            for link in links:
                after = utilization[link] + change * per_capacity[link]
                utilization[link] = after if after > 0 else 0.0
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
                new: max(
                    self.utilization[link] + mbps * self.per_capacity[link]
                    for link in self.choices.links(new)
                )
                for new in self.choices.span(trunk)
                if not dead[new]
            }
            for new in sorted(peaks, key=peaks.__getitem__):
                room = self.room(trunk, self.differences(old, new)[1])
                if part := min(float(self.share[old]), room):
                    self.move(trunk, old, new, part)
