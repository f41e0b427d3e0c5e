"""How each trunk's traffic is split over its paths at one moment."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.lsp_tables import merge
from trunkline.model.plan import Lsps, PeriodPlan


@dataclass(frozen=True, eq=False)
class Routing:
    paths: Lsps
    """A configuration's LSPs and their alternates, each with its planned bandwidth."""
    share: Floats
    """Per path, its part of the trunk's traffic. They add up to 1 for a trunk that has paths."""

    @staticmethod
    def planned(configuration: PeriodPlan) -> "Routing":
        """Within a trunk, the LSPs come before the alternates."""
        paths = merge(configuration.lsps, configuration.alternates)
        placed = np.bincount(paths.trunk, paths.bandwidth_mbps)[paths.trunk]
        even = 1 / np.bincount(paths.trunk)[paths.trunk]
        return Routing(paths, np.divide(paths.bandwidth_mbps, placed, out=even, where=placed > 0))

    def class_loads(
        self, trunk_mbps: Floats, traffic_class: Ints, shape: tuple[int, int]
    ) -> Floats:
        """Mbit/s per class and link. The first two arguments have an entry per trunk."""
        owner, lengths = self.paths.trunk, np.diff(self.paths.start)
        cells = np.repeat(traffic_class[owner] * shape[1], lengths) + self.paths.links
        flows = np.repeat(trunk_mbps[owner] * self.share, lengths)
        loads = np.bincount(cells, flows, shape[0] * shape[1]).astype(np.float64, copy=False)
        return loads.reshape(shape)
