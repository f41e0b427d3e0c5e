"""The shortest SR-MPLS segment list that keeps packets on exactly one path."""

import heapq
import math
from array import array
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from trunkline.model.network import Network

_EQUAL_COST = 1 + 1e-9
"""Sums of metrics that are this close may be equal in the routers' own arithmetic."""
_CACHED_ENTRIES = 2**24


class Unpinnable(Exception):
    """No segment list will do. The text says why, for people."""


class Segment(NamedTuple):
    label: int
    node: str
    """Where it ends."""
    link: str | None = None
    """The id of an adjacency SID's link. None for a node SID."""


class Segmenter:
    """For one state of the IGP. Keep it: it remembers the shortest paths from each node."""

    def __init__(self, network: Network, links_down: Collection[str] = frozenset()) -> None:
        self._network = network
        # A link without capacity may well be in the IGP, and to count it in is always safe.
        self._costs = [
            math.inf
            if link.id in links_down
            else 0.0
            if link.source in network.lans
            else link.metric
            for link in network.links
        ]
        self._cost_array = np.array(self._costs)
        self._leaving: list[list[tuple[int, float]]] = [[] for _ in network.nodes]
        for link, cost in zip(network.links, self._costs, strict=True):
            self._leaving[link.source].append((link.target, cost))
        self._node_segments = [
            None if node.node_sid is None else Segment(node.node_sid, node.name)
            for node in network.nodes
        ]
        self._ways_in = lru_cache(_CACHED_ENTRIES // len(network.nodes))(self._only_ways_in)

    def segments(
        self, link_ids: Sequence[str], max_depth: int | None = None
    ) -> tuple[Segment, ...]:
        """Top of the stack first. Raises Unpinnable.

        Each part of a unique shortest path is one too, so the longest stride is never wrong.
        """
        links, path = self._network.links, self._indices(link_ids)
        found, done = [], 0
        while done < len(path):
            first = links[path[done]]
            ways_in, best = self._ways_in(first.source), None
            for step in range(done, len(path)):
                reached = links[path[step]].target
                if ways_in[reached] != path[step]:
                    break
                if segment := self._node_segments[reached]:
                    best = segment, step + 1
            segment, done = best or (self._adjacency(path[done]), done + 1)
            found.append(segment)
        if max_depth is not None and len(found) > max_depth:
            raise Unpinnable(f"the path needs {len(found)} SIDs, and the limit is {max_depth}")
        return tuple(found)

    def _indices(self, link_ids: Sequence[str]) -> list[int]:
        try:
            path = [self._network.link_index[link_id] for link_id in link_ids]
        except KeyError as error:
            raise Unpinnable(f"the network has no link {error.args[0]}") from None
        for index in path:
            if self._costs[index] == math.inf:
                raise Unpinnable(f"the link {self._network.links[index].id} is down")
        return path

    def _adjacency(self, index: int) -> Segment:
        link = self._network.links[index]
        far_end = self._network.nodes[link.target].name
        if link.adjacency_sid is not None:
            return Segment(link.adjacency_sid, far_end, link.id)
        if self._ways_in(link.source)[link.target] == index:
            raise Unpinnable(f"{far_end} has no node_sid, and the link {link.id} no adjacency SID")
        raise Unpinnable(
            f"the link {link.id} is not the only shortest path between its ends, and has no "
            "adjacency SID (from_sid or to_sid)"
        )

    def _only_ways_in(self, source: int) -> Sequence[int]:
        """For each node, the link by which all shortest paths from `source` reach it, or -1."""
        network, distance = self._network, np.array(self._distances(source))
        arrival = distance[network.sources] + self._cost_array
        tight = np.flatnonzero(arrival <= distance[network.targets] * _EQUAL_COST)
        reached = network.targets[tight]
        only = np.full(len(distance), -1)
        only[reached] = tight
        only[np.bincount(reached, minlength=len(only)) > 1] = -1
        only[source] = -1
        return array("i", only.tolist())

    def _distances(self, source: int) -> list[float]:
        distances = [math.inf] * len(self._leaving)
        distances[source] = 0.0
        queue = [(0.0, source)]
        while queue:
            distance, node = heapq.heappop(queue)
            if distance == distances[node]:
                for following, cost in self._leaving[node]:
                    if distance + cost < distances[following]:
                        distances[following] = distance + cost
                        heapq.heappush(queue, (distance + cost, following))
        return distances


class Pinned(NamedTuple):
    labels: tuple[int, ...]
    is_temporary: bool
    """They pin the path only until a link that is down comes back."""


class Pinner:
    """The IGP takes a repaired link back before anybody tells us.

    Labels that pin a path in the whole network also do so without some links, and so come first,
    even where fewer would do for now.
    """

    def __init__(self, network: Network, links_down: frozenset[str]) -> None:
        self._whole = _shared_segmenter(network, frozenset())
        self._damaged = _shared_segmenter(network, links_down) if links_down else None

    def pin(self, link_ids: Sequence[str], max_depth: int) -> Pinned:
        """Raises Unpinnable."""
        try:
            segments, is_temporary = self._whole.segments(link_ids, max_depth), False
        except Unpinnable:
            if self._damaged is None:
                raise
            segments, is_temporary = self._damaged.segments(link_ids, max_depth), True
        return Pinned(tuple(segment.label for segment in segments), is_temporary)


@lru_cache(maxsize=4)
def _shared_segmenter(network: Network, links_down: frozenset[str]) -> Segmenter:
    """Otherwise each router would find the shortest paths from every node again."""
    return Segmenter(network, links_down)
