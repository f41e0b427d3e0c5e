"""P^F: the one path that a pair's traffic follows at every layer."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

from trunkline.model.network import Network

Fibres = tuple[int, ...]
"""Consecutive links, by index."""
Ends = tuple[int, int]


def fibre_paths(network: Network, pairs: Iterable[Ends]) -> dict[Ends, Fibres]:
    """Fewest hops, and then least metric. A pair without a path is left out."""
    leaving, targets = defaultdict(list), defaultdict(set)
    for index, link in enumerate(network.links):
        if link.capacity_mbps > 0:
            leaving[link.source].append(index)
    for source, target in pairs:
        targets[source].add(target)

    paths = {}
    for source, wanted in targets.items():
        reached_by: dict[int, int] = {}
        queue = [(0, 0.0, -1, source)]
        while queue and wanted:
            hops, metric, last, node = heapq.heappop(queue)
            if node in reached_by:
                continue
            reached_by[node] = last
            if node in wanted:
                wanted.remove(node)
                paths[source, node] = _traced(network, reached_by, last)
            for index in leaving[node]:
                link = network.links[index]
                if link.target not in reached_by:
                    heapq.heappush(queue, (hops + 1, metric + link.metric, index, link.target))
    return paths


def _traced(network: Network, reached_by: dict[int, int], last: int) -> Fibres:
    backwards = []
    while last >= 0:
        backwards.append(last)
        last = reached_by[network.links[last].source]
    return tuple(reversed(backwards))
