"""Cheapest paths, with or without limits on what adds up along them."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from heapq import heappop, heappush
from operator import le
from typing import Any, NamedTuple

import numpy as np

from trunkline.admission.weights import Costs
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.failover import circuits
from trunkline.model.network import Network

Path = tuple[int, ...]
Arcs = list[list[tuple[int, int]]]
"""Per node, its links in order, each with the node at the other end."""

MAX_PARTIAL_PATHS = 50_000
_COMPILED_FROM_LINKS = 200
"""Below this, calling scipy takes longer than searching in Python."""


class GaveUp(Exception):
    """The search passed its limit without an answer."""


class Limit(NamedTuple):
    per_link: Floats
    most: float

    def allows(self, path: Path) -> bool:
        return bool(self.per_link[list(path)].sum() <= self.most)


def dijkstra(
    arcs: Arcs, costs: Sequence[Any], source: int, target: int = -1
) -> tuple[dict[int, Any], dict[int, tuple[int, int]]]:
    """Distances up to the target's, and each node's last link and the node before it.

    A cost of None bars a link. Of equally cheap ways into a node, the first link wins.
    """
    settled: dict[int, Any] = {}
    best: dict[int, Any] = {}
    via: dict[int, tuple[int, int]] = {}
    queue = [(0, source)]
    while queue:
        distance, node = heappop(queue)
        if node in settled:
            continue
        settled[node] = distance
        if node == target:
            break
        for link, head in arcs[node]:
            if head in settled or (cost := costs[link]) is None:
                continue
            cost += distance
            if head not in best or cost < best[head]:
                best[head], via[head] = cost, (link, node)
                heappush(queue, (cost, head))
            elif cost == best[head] and link < via[head][0]:
                via[head] = link, node
    return settled, via


def traced(via: dict[int, tuple[int, int]], node: int) -> Path:
    links = []
    while node in via:
        link, node = via[node]
        links.append(link)
    return tuple(reversed(links))


def arcs_of(nodes: int, tails: Sequence[int], heads: Sequence[int]) -> Arcs:
    arcs: Arcs = [[] for _ in range(nodes)]
    for link, (tail, head) in enumerate(zip(tails, heads, strict=True)):
        arcs[tail].append((link, head))
    return arcs


class Graph:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.tails: list[int] = network.sources.tolist()
        self.heads: list[int] = network.targets.tolist()
        self._leaving = arcs_of(len(network.nodes), self.tails, self.heads)
        self._entering = arcs_of(len(network.nodes), self.heads, self.tails)

    @cached_property
    def circuits(self) -> Ints:
        return circuits(self.network)

    def cheapest(
        self, costs: Costs, usable: Bools, source: int, target: int, limits: Sequence[Limit] = ()
    ) -> Path | None:
        """Exact under the limits too. Raises GaveUp."""
        if costs.dtype != object and len(costs) >= _COMPILED_FROM_LINKS:
            path = self._by_scipy(np.where(usable, costs, np.inf), source, target)
        else:
            settled, via = dijkstra(self._leaving, _barred(costs, usable), source, target)
            path = traced(via, target) if target in settled else None
        if path is None or all(limit.allows(path) for limit in limits):
            return path
        return next(self.paths(costs, usable, source, target, limits, every=False), None)

    def paths(
        self,
        costs: Costs,
        usable: Bools,
        source: int,
        target: int,
        limits: Sequence[Limit],
        *,
        every: bool = True,
    ) -> Iterator[Path]:
        """Those within the limits, cheapest first. Without `every`, only the first is sure."""
        tables = [_barred(x, usable) for x in (costs, *(limit.per_link for limit in limits))]
        onward, *least = (dijkstra(self._entering, table, target)[0] for table in tables)
        cost_of, most = tables[0], [limit.most for limit in limits]
        seen: dict[int, list[list[float]]] = {}
        queue: list[tuple[Any, Path, Any, int, list[float]]] = [(0, (), 0, source, [0] * len(most))]
        for _ in range(MAX_PARTIAL_PATHS):
            if not queue:
                return
            _, path, cost, node, used = heappop(queue)
            if node == target:
                yield path
                continue
            if not every:
                if any(all(map(le, other, used)) for other in seen.setdefault(node, [])):
                    continue
                seen[node].append(used)
            visited = {source, *(self.heads[link] for link in path)}
            for link, head in self._leaving[node]:
                if cost_of[link] is None or head not in onward or head in visited:
                    continue
                sums = [x + table[link] for x, table in zip(used, tables[1:], strict=True)]
                if all(
                    x + rest[head] <= top for x, rest, top in zip(sums, least, most, strict=True)
                ):
                    paid = cost + cost_of[link]
                    heappush(queue, (paid + onward[head], (*path, link), paid, head, sums))
        raise GaveUp

    def _by_scipy(self, costs: Floats, source: int, target: int) -> Path | None:
        order, matrix, search = self._compiled
        matrix.data[:] = costs[order]
        distance = search(matrix, indices=source).tolist()
        if distance[target] == np.inf:
            return None
        links, node = [], target
        while node != source:
            link, node = next(
                (link, tail)
                for link, tail in self._entering[node]
                if distance[tail] + costs[link] == distance[node]
            )
            links.append(link)
        return tuple(reversed(links))

    @cached_property
    def _compiled(self) -> tuple[Ints, Any, Any]:
        from scipy.sparse import csgraph, csr_array

        network, nodes = self.network, len(self.network.nodes)
        order = np.argsort(network.sources, kind="stable")
        starts = np.searchsorted(network.sources[order], np.arange(nodes + 1))
        # Given in this form, parallel links stay apart and are not added up.
        parts = (
            np.ones(len(order)),
            network.targets[order].astype(np.int32),
            starts.astype(np.int32),
        )
        return order, csr_array(parts, shape=(nodes, nodes)), csgraph.dijkstra


def _barred(values: Costs, usable: Bools) -> list[Any]:
    return [x if ok else None for x, ok in zip(values.tolist(), usable.tolist(), strict=True)]
