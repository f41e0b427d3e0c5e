"""What the network would do by itself: shortest paths on its metrics, with equal-cost splitting."""

import numpy as np

from trunkline.dimensioning import packing
from trunkline.dimensioning.kernels.spreading import spread
from trunkline.model.arrays import Bools, Floats
from trunkline.model.demands import Trunks
from trunkline.model.network import Network


def baseline_loads(network: Network, trunks: Trunks, bandwidth: Floats, up: Bools) -> Floats:
    """Mbit/s per link. A link without capacity counts as down."""
    usable = up & (network.capacities > 0)
    backward = packing.pack_graph(network, usable[None, :], reverse=True)
    tree = packing.new_tree(backward)
    tree.weight[:] = np.where(usable, network.metrics, np.inf)
    order = np.argsort(trunks.target.astype(np.min_scalar_type(len(network.nodes))), kind="stable")
    loads, scratch = np.zeros(len(usable)), np.empty((2, len(network.nodes)))
    spread(
        backward, tree, trunks.target[order], trunks.source[order], bandwidth[order], scratch, loads
    )
    return loads
