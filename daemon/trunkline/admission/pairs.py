"""The cheapest pair of disjoint paths."""

from collections.abc import Collection, Sequence
from itertools import islice
from typing import Any

import numpy as np

from trunkline.admission.search import GaveUp, Graph, Limit, Path, arcs_of, dijkstra, traced
from trunkline.admission.weights import Costs, whole
from trunkline.model.arrays import Bools
from trunkline.model.booking import Disjoint

MAX_FIRST_PATHS = 200


def apart_from(graph: Graph, path: Path, kinds: Collection[Disjoint]) -> Bools:
    """The links that a path's protection may use."""
    network = graph.network
    shared = np.isin(graph.circuits, graph.circuits[list(path)])
    if Disjoint.NODE in kinds:
        shared |= np.isin(network.targets, [graph.heads[link] for link in path[:-1]])
    if Disjoint.SRLG in kinds:
        risks = frozenset[str]().union(*(network.links[link].srlgs for link in path))
        shared |= np.array([not risks.isdisjoint(link.srlgs) for link in network.links])
    return ~shared


def cheapest_pair(
    graph: Graph,
    costs: Costs,
    usable: Bools,
    ends: tuple[int, int],
    limits: Sequence[Limit],
    kinds: Collection[Disjoint],
) -> tuple[Path, Path] | None:
    """The cheaper path first. Raises GaveUp."""
    costs = whole(costs)

    def cost(path: Path) -> int:
        return sum(costs[link] for link in path)

    pair = _suurballe(graph, costs, usable, ends, Disjoint.NODE in kinds)
    if pair is None:
        return None
    one, other = sorted(pair, key=lambda path: (cost(path), path))
    within = all(limit.allows(path) for limit in limits for path in pair)
    if within and apart_from(graph, one, kinds)[list(other)].all():
        return one, other

    # With limits or shared risks no quick method is known: try first paths, cheapest first.
    best, firsts = None, graph.paths(costs, usable, *ends, limits)
    try:
        for first in islice(firsts, MAX_FIRST_PATHS):
            if best and 2 * cost(first) >= cost(best[0] + best[1]):
                return best
            second = graph.cheapest(costs, usable & apart_from(graph, first, kinds), *ends, limits)
            if second and (best is None or cost(first + second) < cost(best[0] + best[1])):
                best = first, second
        if next(firsts, None):
            raise GaveUp
    except GaveUp:
        if best is None:
            raise
    return best


def _suurballe(
    graph: Graph, costs: Costs, usable: Bools, ends: tuple[int, int], by_node: bool
) -> tuple[Path, Path] | None:
    nodes, links = len(graph.network.nodes), len(costs)
    (source, target), tails, heads = ends, graph.tails, graph.heads
    weights: list[Any] = [x if ok else None for x, ok in zip(costs, usable, strict=True)]
    if by_node:
        # Each node gets a second one that its links leave from, behind one further link.
        tails = [*(tail + nodes for tail in tails), *range(nodes)]
        heads = [*heads, *range(nodes, 2 * nodes)]
        weights, source, nodes = weights + [0] * nodes, source + nodes, 2 * nodes
    distance, via = dijkstra(arcs_of(nodes, tails, heads), weights, source)
    if target not in distance:
        return None
    first = traced(via, target)
    reduced = [
        None if x is None or tail not in distance else x + distance[tail] - distance[head]
        for x, tail, head in zip(weights, tails, heads, strict=True)
    ]
    back_tails, back_heads = list(tails), list(heads)
    for link in first:
        back_tails[link], back_heads[link] = heads[link], tails[link]
    distance, via = dijkstra(arcs_of(nodes, back_tails, back_heads), reduced, source, target)
    if target not in distance:
        return None

    leaving: dict[int, list[int]] = {}
    for link in sorted(set(first) ^ set(traced(via, target))):
        leaving.setdefault(tails[link], []).append(link)

    def walk() -> Path:
        path, node = [], source
        while node != target:
            path.append(leaving[node].pop())
            node = heads[path[-1]]
        return tuple(link for link in path if link < links)

    return walk(), walk()
