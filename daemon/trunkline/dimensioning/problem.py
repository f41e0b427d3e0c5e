"""A routing problem in numbers, and its solution."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.demands import Trunks
from trunkline.model.network import Network


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays have an entry per trunk, except those marked as per class and link."""

    network: Network
    trunks: Trunks
    """Gives each trunk's ends, class and limits on hops, delay and loss."""
    demand: Floats
    weight: Floats
    max_paths: Ints
    rank: Ints
    """Under overload, a lower rank is served first."""
    proportional: bool
    """Under overload, whether to cut a rank evenly or to carry the most of it."""
    usable: Bools
    """Rows of links, one for each set of links that some trunk may use."""
    mask: Ints
    """Each trunk's row of `usable`."""
    reserved: Floats
    """Per class and link: load that is already there and does not move."""
    reserved_weighted: Floats
    """Per link: that load, each part times its trunk's weight."""
    class_min: Floats
    """Per class and link: what other classes must leave free."""
    class_max: Floats
    """Per class and link."""

    @staticmethod
    def plain(network: Network, trunks: Trunks, max_paths: int) -> "Problem":
        """All trunks alike, free to use every link that has capacity."""
        count, capacity = len(trunks), network.capacities
        nothing = np.zeros((len(trunks.classes), len(capacity)))
        return Problem(
            network,
            trunks,
            demand=trunks.bandwidth_mbps,
            weight=np.ones(count),
            max_paths=np.full(count, max_paths, np.int64),
            rank=trunks.traffic_class,
            proportional=False,
            usable=(capacity > 0)[None, :],
            mask=np.zeros(count, np.int64),
            reserved=nothing,
            reserved_weighted=np.zeros(len(capacity)),
            class_min=nothing,
            class_max=nothing + capacity,
        )
