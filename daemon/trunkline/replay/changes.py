"""Counts what routers would have to be told between one sample and the next."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.measurements import TrunkKey
from trunkline.model.routing import Routing

_SAME_SHARE, _SAME_MBPS = 1e-9, 1e-6


@dataclass(frozen=True, eq=False)
class InForce:
    keys: tuple[TrunkKey, ...]
    routing: Routing
    classes: tuple[str, ...]
    allocation: Floats

    def changes_since(self, old: "InForce") -> int:
        """The trunks whose split differs, and the allocations of a class on a link that do."""
        return self._trunks_moved(old) + self._allocations_changed(old)

    def _trunks_moved(self, old: "InForce") -> int:
        paths = self.routing.paths
        if paths is old.routing.paths:
            differs = np.abs(self.routing.share - old.routing.share) > _SAME_SHARE
            return len(np.unique(paths.trunk[differs]))
        before, after = old._shares(), self._shares()
        moved = {
            path[0]
            for path in before.keys() | after.keys()
            if abs(before.get(path, 0.0) - after.get(path, 0.0)) > _SAME_SHARE
        }
        return len(moved)

    def _shares(self) -> dict[tuple[TrunkKey, bytes], float]:
        paths, shares = self.routing.paths, dict[tuple[TrunkKey, bytes], float]()
        for index in np.flatnonzero(self.routing.share).tolist():
            path = self.keys[paths.trunk[index]], paths.path(index).tobytes()
            shares[path] = shares.get(path, 0.0) + self.routing.share[index]
        return shares

    def _allocations_changed(self, old: "InForce") -> int:
        before, after = (dict(zip(x.classes, x.allocation, strict=True)) for x in (old, self))
        return sum(
            int(np.count_nonzero(np.abs(before.get(name, 0) - after.get(name, 0)) > _SAME_MBPS))
            for name in before.keys() | after.keys()
        )
