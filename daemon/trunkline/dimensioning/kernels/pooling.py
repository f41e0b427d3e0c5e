"""Putting paths into the pool, and taking them out."""

from trunkline.dimensioning.kernels.jit import inlined, kernel, routine
from trunkline.dimensioning.kernels.layout import (
    NONE,
    Graph,
    Indices,
    Pool,
    Prices,
    Record,
    Records,
    Search,
    Tree,
)
from trunkline.dimensioning.kernels.pricing import carry
from trunkline.model.arrays import Floats, Ints


@inlined
def has_room(pool: Pool, tree: Tree) -> bool:
    """Whether the longest possible path and an empty one still fit."""
    usage = pool.usage[0]
    return bool(
        usage.hops + len(tree.parent) <= len(pool.hops) and usage.paths + 2 <= len(pool.paths)
    )


@inlined
def trace(graph: Graph, pool: Pool, tree: Tree, search: Search, target: int, label: int) -> int:
    """Write a path that was found after the pool's last hop. Returns its length."""
    start = end = pool.usage[0].hops
    link = tree.parent[target] if label == NONE else search.labels[label].link
    while link != NONE:
        pool.hops[end] = link
        end += 1
        if label == NONE:
            link = tree.parent[graph.tail[link]]
        else:
            label = search.labels[label].parent
            link = search.labels[label].link
    for step in range((end - start) // 2):
        near, far = start + step, end - 1 - step
        pool.hops[near], pool.hops[far] = pool.hops[far], pool.hops[near]
    return int(end - start)


@inlined
def twin(pool: Pool, trunk: Record, length: int) -> int:
    """The trunk's path with the links that `trace` just wrote, or NONE."""
    start, at = pool.usage[0].hops, trunk.first_path
    while at != NONE:
        path = pool.paths[at]
        if path.length == length:
            same = 0
            while same < length and pool.hops[path.start + same] == pool.hops[start + same]:
                same += 1
            if same == length:
                break
        at = path.next
    return int(at)


@inlined
def add_path(pool: Pool, trunk: Record, length: int) -> Record:
    """Make the next `length` hops of the pool an idle path of `trunk`."""
    usage = pool.usage[0]
    path = pool.paths[usage.paths]
    path.flow, path.start, path.length, path.next = 0.0, usage.hops, length, trunk.first_path
    trunk.first_path = usage.paths
    usage.paths += 1
    usage.hops += length
    return path


@routine
def load_path(prices: Prices, pool: Pool, trunk: Record, path: Record, amount: float) -> None:
    path.flow += amount
    for position in range(path.start, path.start + path.length):
        index = pool.hops[position]
        carry(prices.terms[0], prices.links[index], prices.shares, index, trunk, amount)


@kernel
def copy_paths(
    trunks: Records,
    pool: Pool,
    order: Ints,
    least_flow: float,
    least_length: int,
    paths: Records,
    hops: Indices,
    owners: Ints,
) -> tuple[int, int]:
    """Copy the paths of the trunks in `order`, without gaps. Returns the paths and hops written.

    `owners` gets each path's place in `order`. `next` is left for the caller to set.
    """
    count, written = 0, 0
    for place in range(len(order)):
        at = trunks[order[place]].first_path
        while at != NONE:
            path = pool.paths[at]
            at = path.next
            if path.flow >= least_flow and path.length >= least_length:
                copy = paths[count]
                copy.flow, copy.start, copy.length = path.flow, written, path.length
                owners[count] = place
                for step in range(path.length):
                    hops[written + step] = pool.hops[path.start + step]
                count += 1
                written += path.length
    return count, written


@kernel
def add_loads(start: Ints, hops: Indices, flow: Floats, row: Ints, loads: Floats) -> None:
    """Add each path's flow to its links, in its row of `loads`."""
    for path in range(len(flow)):
        for position in range(start[path], start[path + 1]):
            loads[row[path], hops[position]] += flow[path]
