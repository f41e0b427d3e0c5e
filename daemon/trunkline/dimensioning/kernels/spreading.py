"""Shortest-path routing with equal-cost splitting at every hop, as an IGP does it."""

import numpy as np

from trunkline.dimensioning.kernels.jit import kernel
from trunkline.dimensioning.kernels.layout import Graph, Tree
from trunkline.dimensioning.kernels.trees import grow_tree
from trunkline.model.arrays import Floats, Ints


@kernel
def spread(
    backward: Graph,
    tree: Tree,
    egress: Ints,
    ingress: Ints,
    bandwidth: Floats,
    scratch: Floats,
    loads: Floats,
) -> None:
    """Add the load of trunks sorted by egress. `backward` has every link reversed."""
    nodes, first = len(tree.distance), 0
    passing, next_hops = scratch[0], scratch[1]
    while first < len(egress):
        destination = egress[first]
        reached = grow_tree(backward, tree, destination)
        for node in range(nodes):
            passing[node] = next_hops[node] = 0.0
        while first < len(egress) and egress[first] == destination:
            passing[ingress[first]] += bandwidth[first]
            first += 1
        for counting in (True, False):
            for place in range(reached - 1, -1, -1):
                near = tree.order[place]
                for position in range(backward.out_start[near], backward.out_start[near + 1]):
                    link = backward.out_link[position]
                    far = backward.head[link]
                    through = tree.distance[near] + tree.weight[link]
                    if through == np.inf or through > tree.distance[far] * (1.0 + 1e-12):
                        continue
                    if counting:
                        next_hops[far] += 1.0
                    else:
                        loads[link] += passing[far] / next_hops[far]
                        passing[near] += passing[far] / next_hops[far]


@kernel
def distances_from(graph: Graph, tree: Tree, source: int) -> None:
    grow_tree(graph, tree, source)
