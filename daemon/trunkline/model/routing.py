"""How each trunk's traffic is split over its paths at one moment."""

from dataclasses import dataclass, field, replace

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.failover import hit, switched
from trunkline.model.lsp_tables import merge
from trunkline.model.plan import NO_LSPS, Lsps, PeriodPlan


@dataclass(frozen=True, eq=False)
class Routing:
    paths: Lsps
    """A configuration's LSPs with their planned bandwidths, and its other paths with none."""
    share: Floats
    """Per path, its part of the trunk's traffic. They add up to 1 for a trunk that has paths."""
    backups: Ints = field(default_factory=lambda: NO_LSPS.trunk)
    """The paths that are backups."""
    protected: Ints = field(default_factory=lambda: NO_LSPS.trunk)
    """For each of those, the path that it stands for."""

    @staticmethod
    def planned(configuration: PeriodPlan) -> "Routing":
        """Within a trunk, the LSPs come first, then the alternates, and then the backups."""
        lsps, spare = configuration.lsps, configuration.backups
        paths = merge(lsps, configuration.alternates)
        paths = merge(paths, replace(spare.paths, bandwidth_mbps=np.zeros(len(spare))))
        owner = spare.paths.trunk
        backups = np.arange(len(spare)) + np.searchsorted(paths.trunk, owner, "right")
        backups -= np.searchsorted(owner, owner, "right")
        protected = spare.protects + np.searchsorted(paths.trunk, owner)
        protected -= np.searchsorted(lsps.trunk, owner)
        placed = np.bincount(paths.trunk, paths.bandwidth_mbps)[paths.trunk]
        even = np.ones(len(paths))
        even[backups] = 0.0
        even /= np.bincount(paths.trunk, even)[paths.trunk]
        share = np.divide(paths.bandwidth_mbps, placed, out=even, where=placed > 0)
        return Routing(paths, share, backups, protected)

    def surviving_share(self, failed: Bools) -> Floats:
        """The shares after failover. Those of a trunk that has no path left are all zero."""
        dead = hit(self.paths, failed)
        return switched(self.paths.trunk, self.share, dead, self.protected, self.backups)

    def class_loads(
        self, trunk_mbps: Floats, traffic_class: Ints, shape: tuple[int, int]
    ) -> Floats:
        """Mbit/s per class and link. The first two arguments have an entry per trunk."""
        owner, lengths = self.paths.trunk, np.diff(self.paths.start)
        cells = np.repeat(traffic_class[owner] * shape[1], lengths) + self.paths.links
        flows = np.repeat(trunk_mbps[owner] * self.share, lengths)
        loads = np.bincount(cells, flows, shape[0] * shape[1]).astype(np.float64, copy=False)
        return loads.reshape(shape)
