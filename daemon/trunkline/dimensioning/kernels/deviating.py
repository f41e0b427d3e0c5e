"""The directions of flow deviation, and the move along one. Only those methods compile these.

A direction is a `change` for each path of the active trunks, and the sum of those on each link.
"""

from typing import NamedTuple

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
from trunkline.dimensioning.kernels.pooling import add_path, has_room, trace, twin
from trunkline.dimensioning.kernels.searching import GAVE_UP, search_group, weigh_links
from trunkline.dimensioning.kernels.shifting import path_price
from trunkline.model.arrays import Floats


class Direction(NamedTuple):
    change: Floats
    load: Floats
    weighted_load: Floats


@inlined
def _add_to_links(pool: Pool, trunk: Record, at: int, direction: Direction) -> None:
    path, change = pool.paths[at], direction.change[at]
    for position in range(path.start, path.start + path.length):
        direction.load[pool.hops[position]] += change
        direction.weighted_load[pool.hops[position]] += change * trunk.weight


@kernel
def global_direction(
    graph: Graph,
    prices: Prices,
    traffic: Traffic,
    pool: Pool,
    tree: Tree,
    search: Search,
    direction: Direction,
) -> tuple[float, int]:
    """Toward all of each trunk on its cheapest path.

    Returns what the demand would pay there, or NONE if the pool is full, and the paths added.
    """
    usage, total, added = pool.usage[0], 0.0, 0
    usage.active = 0
    for group_number in range(len(traffic.groups)):
        group = traffic.groups[group_number]
        weigh_links(graph, prices, group, tree)
        search_group(graph, traffic, group, tree, search)
        for number in range(group.first, group.last):
            trunk, label = traffic.trunks[number], search.label[number - group.first]
            if trunk.demand == 0.0:
                continue
            if not has_room(pool, tree):
                return float(NONE), added
            total += trunk.demand * search.cost[number - group.first]
            if label == GAVE_UP:
                continue
            length = trace(graph, pool, tree, search, trunk.target, label)
            cheapest = twin(pool, trunk, length)
            if cheapest == NONE:
                add_path(pool, trunk, length)
                cheapest = trunk.first_path
                added += 1
            at = trunk.first_path
            if pool.paths[at].next == NONE:
                continue
            pool.active[usage.active] = number
            usage.active += 1
            while at != NONE:
                direction.change[at] = trunk.demand * (at == cheapest) - pool.paths[at].flow
                _add_to_links(pool, trunk, at, direction)
                at = pool.paths[at].next
    return total, added


@kernel
def local_direction(
    prices: Prices, traffic: Traffic, pool: Pool, direction: Direction, least_reach: float
) -> float:
    """From each trunk's dearer paths to its cheaper ones, at rates in proportion to the difference.

    A trunk that would empty a path before a step of `least_reach` is slowed to do so just then.
    Returns the step at which the first path is empty.
    """
    change, nearest = direction.change, np.inf
    for position in range(pool.usage[0].active):
        trunk = traffic.trunks[pool.active[position]]
        total, count, at = 0.0, 0, trunk.first_path
        first = path_price(prices, pool, trunk, pool.paths[at])
        while at != NONE:
            # Differences, so that rounding cannot make the changes add up to more or less demand.
            change[at] = path_price(prices, pool, trunk, pool.paths[at]) - first
            total += change[at]
            count += 1
            at = pool.paths[at].next
        reach, at = np.inf, trunk.first_path
        while at != NONE:
            change[at] = total - count * change[at]
            if change[at] < 0.0:
                reach = min(reach, pool.paths[at].flow / -change[at])
            at = pool.paths[at].next
        nearest, at = min(nearest, max(reach, least_reach)), trunk.first_path
        while at != NONE and count > 1:
            if reach < least_reach:
                change[at] *= reach / least_reach
            _add_to_links(pool, trunk, at, direction)
            at = pool.paths[at].next
    return nearest


@kernel
def move(traffic: Traffic, pool: Pool, direction: Direction, step: float) -> None:
    """Move the paths' flows, but not the links' loads. A path that is emptied leaves its trunk."""
    for position in range(pool.usage[0].active):
        trunk = traffic.trunks[pool.active[position]]
        before, at = NONE, trunk.first_path
        while at != NONE:
            path = pool.paths[at]
            flow = path.flow + step * direction.change[at]
            if flow > 1e-12 * path.flow:
                path.flow, before = flow, at
            elif before == NONE:
                trunk.first_path = path.next
            else:
                pool.paths[before].next = path.next
            at = path.next
