"""Passes over the trunks: a full one that finds new paths, and cheap ones that do not."""

import numpy as np

from trunkline.dimensioning.kernels.jit import inlined, kernel
from trunkline.dimensioning.kernels.layout import (
    NONE,
    Graph,
    Pool,
    Prices,
    Record,
    Search,
    Traffic,
    Tree,
)
from trunkline.dimensioning.kernels.pooling import add_path, has_room, load_path, trace
from trunkline.dimensioning.kernels.pricing import update_prices
from trunkline.dimensioning.kernels.searching import GAVE_UP, search_group, weigh_links
from trunkline.dimensioning.kernels.shifting import equalize


@inlined
def _review_paths(pool: Pool, tree: Tree, trunk: Record, dearest: float) -> tuple[float, bool]:
    """Forget idle paths, except those that cost at most `dearest`.

    Returns the lowest price among the real paths left, and whether one holds unplaced demand.
    """
    lowest, dropping = np.inf, False
    before, at = NONE, trunk.first_path
    while at != NONE:
        path = pool.paths[at]
        cost = 0.0 if path.length else np.inf
        for position in range(path.start, path.start + path.length):
            cost += tree.weight[pool.hops[position]]
        if path.flow > 0.0 or (cost <= dearest and path.length):
            lowest = min(lowest, cost)
            dropping |= path.length == 0
            before = at
        elif before == NONE:
            trunk.first_path = path.next
        else:
            pool.paths[before].next = path.next
        at = path.next
    return lowest, dropping


@kernel
def sweep(
    graph: Graph,
    prices: Prices,
    traffic: Traffic,
    pool: Pool,
    tree: Tree,
    search: Search,
    first: int,
) -> int:
    """Offer each trunk from number `first` on its cheapest path, and equalize it.

    A trunk without a path gets all its demand on that one. Returns the number of the trunk to
    resume from when the pool is full, or else NONE.
    """
    terms, usage = prices.terms[0], pool.usage[0]
    for group_number in range(len(traffic.groups)):
        group = traffic.groups[group_number]
        if group.last <= first:
            continue
        weigh_links(graph, prices, group, tree)
        search_group(graph, traffic, group, tree, search)
        for number in range(max(first, group.first), group.last):
            trunk = traffic.trunks[number]
            if trunk.demand == 0.0 or trunk.frozen:
                continue
            if not has_room(pool, tree):
                return number
            cheapest, label = search.cost[number - group.first], search.label[number - group.first]
            fresh = trunk.first_path == NONE
            dearest = 1e300 if terms.keep_idle else cheapest * (1.0 + 1e-12)
            lowest, dropping = _review_paths(pool, tree, trunk, dearest)
            if lowest > cheapest + terms.least_gain and label != GAVE_UP:
                length = trace(graph, pool, tree, search, trunk.target, label)
                path = add_path(pool, trunk, length)
                if fresh:
                    load_path(prices, pool, trunk, path, trunk.demand)
            if trunk.first_path == NONE:
                continue
            if trunk.rank >= terms.elastic_from and cheapest > terms.drop_price and not dropping:
                add_path(pool, trunk, 0)
            if pool.paths[trunk.first_path].next != NONE:
                equalize(prices, pool, trunk)
                pool.active[usage.active] = number
                usage.active += 1
    return NONE


@kernel
def settle(
    prices: Prices, traffic: Traffic, pool: Pool, rounds: int, budget: int, step: float
) -> int:
    """Update the multipliers and equalize the trunks that have a choice, up to `rounds` times.

    Trunks at rest sit out until the next round whose number is a power of two. Returns the
    number of trunks visited, which stops soon after `budget`.
    """
    active, total = pool.active, pool.usage[0].active
    visits, awake = 0, total
    for number in range(1, rounds + 1):
        update_prices(prices, step)
        count = total if number & (number - 1) == 0 and number != 2 else awake
        awake = 0
        for position in range(count):
            trunk = active[position]
            used = equalize(prices, pool, traffic.trunks[trunk])
            # One step fills one path. Tolls swing if they are updated before the others follow.
            for _ in range(min(used - 2, 6)):
                equalize(prices, pool, traffic.trunks[trunk])
                visits += 2
            if used:
                active[position], active[awake] = active[awake], trunk
                awake += 1
        visits += count + len(prices.links) // 8
        if visits >= budget:
            break
    return visits
