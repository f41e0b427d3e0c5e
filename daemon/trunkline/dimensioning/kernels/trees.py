"""Shortest-path trees."""

import numpy as np

from trunkline.dimensioning.kernels.jit import inlined, routine
from trunkline.dimensioning.kernels.layout import NONE, Graph, Indices, Tree
from trunkline.model.arrays import Floats


@inlined
def push(keys: Floats, items: Indices, size: int, key: float, item: int) -> None:
    """Add to a binary heap of `size` entries."""
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        above = (at - 1) >> 1
        keys[at], items[at] = keys[above], items[above]
        at = above
    keys[at], items[at] = key, item


@inlined
def pop(keys: Floats, items: Indices, size: int) -> None:
    """Remove the first of `size` entries."""
    last = size - 1
    key, item = keys[last], items[last]
    keys[last] = np.inf
    at = 0
    while 2 * at + 1 < last:
        below = 2 * at + 1
        below += keys[below + 1] < keys[below]
        if keys[below] >= key:
            break
        keys[at], items[at] = keys[below], items[below]
        at = below
    keys[at], items[at] = key, item


@routine
def grow_tree(graph: Graph, tree: Tree, source: int) -> int:
    """Dijkstra's algorithm on `tree.weight`. Returns the number of nodes reached."""
    distance, keys, items = tree.distance, tree.heap_key, tree.heap_item
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[source], tree.parent[source] = 0.0, NONE
    keys[0], items[0] = 0.0, source
    size, reached = 1, 0
    while size:
        here, node = keys[0], items[0]
        pop(keys, items, size)
        size -= 1
        if here > distance[node]:
            continue
        tree.order[reached] = node
        reached += 1
        for position in range(graph.out_start[node], graph.out_start[node + 1]):
            link = graph.out_link[position]
            head, there = graph.head[link], here + tree.weight[link]
            if there < distance[head]:
                distance[head], tree.parent[head] = there, link
                push(keys, items, size, there, head)
                size += 1
    return reached
