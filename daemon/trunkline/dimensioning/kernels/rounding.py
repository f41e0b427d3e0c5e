"""Moves of whole paths, for trunks that may not be split freely."""

import numpy as np

from trunkline.dimensioning.kernels.jit import kernel
from trunkline.dimensioning.kernels.layout import (
    NONE,
    Graph,
    Pool,
    Prices,
    Records,
    Search,
    Traffic,
    Tree,
)
from trunkline.dimensioning.kernels.pooling import add_path, has_room, load_path, trace, twin
from trunkline.dimensioning.kernels.pricing import carry, link_cost
from trunkline.dimensioning.kernels.searching import GAVE_UP, search_group
from trunkline.dimensioning.kernels.shifting import crumb_limit, paths_in_use
from trunkline.model.arrays import Ints


@kernel
def merge_paths(prices: Prices, traffic: Traffic, pool: Pool) -> tuple[int, int]:
    """Pour each trunk's crumbs, and its paths beyond the limit, into its largest path.

    Returns the number of paths poured for being small, and the number for being too many.
    """
    terms, crumbs, surplus = prices.terms[0], 0, 0
    for number in range(len(traffic.trunks)):
        trunk = traffic.trunks[number]
        used = 0 if trunk.frozen else paths_in_use(pool, trunk)
        while used > 1:
            smallest, largest, at = NONE, NONE, trunk.first_path
            while at != NONE:
                path = pool.paths[at]
                if path.flow > 0.0 and path.length:
                    if smallest == NONE or path.flow <= pool.paths[smallest].flow:
                        smallest = at
                    if largest == NONE or path.flow > pool.paths[largest].flow:
                        largest = at
                at = path.next
            flow = pool.paths[smallest].flow
            if flow < crumb_limit(terms, trunk) * (1.0 - 1e-9):
                crumbs += 1
            elif used > trunk.max_paths:
                surplus += 1
            else:
                break
            load_path(prices, pool, trunk, pool.paths[smallest], -flow)
            load_path(prices, pool, trunk, pool.paths[largest], flow)
            used -= 1
    return crumbs, surplus


@kernel
def reroute(
    graph: Graph,
    prices: Prices,
    traffic: Traffic,
    pool: Pool,
    tree: Tree,
    search: Search,
    singles: Records,
    chosen: Ints,
) -> None:
    """Move each chosen path's whole flow to where it adds the least cost.

    A sweep goes by the price of the first bit, and so offers a large trunk links that it would
    swamp. `singles` holds, for each chosen path, a group of its trunk alone.
    """
    terms = prices.terms[0]
    for place in range(len(chosen)):
        group, path = singles[place], pool.paths[chosen[place]]
        trunk, flow = traffic.trunks[group.first], path.flow
        if flow <= 0.0 or not has_room(pool, tree):
            continue
        load_path(prices, pool, trunk, path, -flow)
        for index in range(len(prices.links)):
            tree.weight[index] = np.inf
            if graph.usable[group.mask, index]:
                link, added = prices.links[index], 0.0
                for sign in (1.0, -1.0):
                    carry(terms, link, prices.shares, index, trunk, sign * flow)
                    added += sign * link_cost(terms, link, prices.shares, index)
                tree.weight[index] = max(added, 0.0)
        search_group(graph, traffic, group, tree, search)
        staying = 0.0
        for position in range(path.start, path.start + path.length):
            staying += tree.weight[pool.hops[position]]
        if search.cost[0] < staying * (1.0 - 1e-9) and search.label[0] != GAVE_UP:
            length = trace(graph, pool, tree, search, trunk.target, search.label[0])
            same = twin(pool, trunk, length)
            path = add_path(pool, trunk, length) if same == NONE else pool.paths[same]
        load_path(prices, pool, trunk, path, flow)
