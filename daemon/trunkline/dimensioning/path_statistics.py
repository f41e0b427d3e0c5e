"""How many LSPs a trunk has, and how much longer they are than they need be."""

import numpy as np

from trunkline.dimensioning import packing
from trunkline.dimensioning.kernels.spreading import distances_from
from trunkline.model.arrays import Bools
from trunkline.model.demands import Trunks
from trunkline.model.network import Network
from trunkline.model.plan import Lsps


def path_multiplicity(lsps: Lsps) -> float | None:
    """The mean number of LSPs of the trunks that have any."""
    return len(lsps) / (1 + int(np.count_nonzero(np.diff(lsps.trunk)))) if len(lsps) else None


def normalized_length(network: Network, up: Bools, trunks: Trunks, lsps: Lsps) -> float | None:
    """The mean over LSPs of their hops, less the fewest that working links allow."""
    if not len(lsps):
        return None
    usable = up & (network.capacities > 0)
    graph = packing.pack_graph(network, usable[None, :])
    tree = packing.new_tree(graph)
    tree.weight[:] = np.where(usable, 1.0, np.inf)
    source = trunks.source.astype(np.min_scalar_type(len(network.nodes)))[lsps.trunk]
    target = trunks.target[lsps.trunk[np.argsort(source, kind="stable")]]
    fewest, first = 0.0, 0
    for node, count in enumerate(np.bincount(source).tolist()):
        if count:
            distances_from(graph, tree, node)
            fewest += float(tree.distance[target[first : first + count]].sum())
            first += count
    return (int(lsps.start[-1] - lsps.start[0]) - fewest) / len(lsps)
