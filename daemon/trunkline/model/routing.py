"""How each trunk's traffic is split over its paths at one moment."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.plan import Lsps


@dataclass(frozen=True, eq=False)
class Routing:
    paths: Lsps
    """A configuration's LSPs and their alternates, each with its planned bandwidth."""
    share: Floats
    """Per path, its part of the trunk's traffic. They add up to 1 for a trunk that has paths."""

    def class_loads(
        self, trunk_mbps: Floats, traffic_class: Ints, shape: tuple[int, int]
    ) -> Floats:
        """Mbit/s per class and link. The first two arguments have an entry per trunk."""
        owner, lengths = self.paths.trunk, np.diff(self.paths.start)
        cells = np.repeat(traffic_class[owner] * shape[1], lengths) + self.paths.links
        flows = np.repeat(trunk_mbps[owner] * self.share, lengths)
        loads = np.bincount(cells, flows, shape[0] * shape[1]).astype(np.float64, copy=False)
        return loads.reshape(shape)
