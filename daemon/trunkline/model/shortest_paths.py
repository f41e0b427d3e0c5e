"""Link loads under IGP routing, for commands that solve nothing and so must not load numba."""

import heapq
import math

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.demands import Trunks
from trunkline.model.network import Network

_EQUAL_COST = 1 + 1e-12

_Hop = tuple[int, int, float]
"""A link, the node at its other end, and its metric."""


def shortest_path_loads(network: Network, trunks: Trunks) -> Floats:
    """Mbit/s per link, split equally at every hop. A link without capacity counts as down."""
    count = len(network.nodes)
    leaving: list[list[_Hop]] = [[] for _ in range(count)]
    entering: list[list[_Hop]] = [[] for _ in range(count)]
    for index, link in enumerate(network.links):
        if link.capacity_mbps > 0 and link.source != link.target:
            leaving[link.source].append((index, link.target, link.metric))
            entering[link.target].append((index, link.source, link.metric))

    loads = [0.0] * len(network.links)
    order = np.argsort(trunks.target, kind="stable")
    egresses, starts = np.unique(trunks.target[order], return_index=True)
    for egress, rows in zip(egresses.tolist(), np.split(order, starts)[1:], strict=True):
        passing = np.bincount(trunks.source[rows], trunks.bandwidth_mbps[rows], count).tolist()
        distance = _distances_to(egress, entering)
        while len(distance) > 1:
            node, own = distance.popitem()  # The farthest, so all its transit has arrived.
            hops = [
                (index, following)
                for index, following, metric in leaving[node]
                if distance.get(following, math.inf) + metric <= own * _EQUAL_COST
            ]
            for index, following in hops:
                loads[index] += passing[node] / len(hops)
                passing[following] += passing[node] / len(hops)
    return np.array(loads)


def _distances_to(egress: int, entering: list[list[_Hop]]) -> dict[int, float]:
    """Of the nodes that reach `egress`, nearest first."""
    settled: dict[int, float] = {}
    queue = [(0.0, egress)]
    while queue:
        distance, node = heapq.heappop(queue)
        if node not in settled:
            settled[node] = distance
            for _, previous, metric in entering[node]:
                if previous not in settled:
                    heapq.heappush(queue, (distance + metric, previous))
    return settled
