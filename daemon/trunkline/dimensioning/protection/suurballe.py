"""Turns a path that blocks every backup into two disjoint ones, by Suurballe's augmentation."""

import heapq
from collections import defaultdict

from trunkline.model.arrays import Bools, Floats
from trunkline.model.network import Network

Pair = tuple[list[int], list[int]]

_INSIDE = -1
"""In place of a link: the step from the exit of a node on the path back to its entry."""


class Suurballe:
    def __init__(self, network: Network, lengths: Floats) -> None:
        self._tails: list[int] = network.sources.tolist()
        self._heads: list[int] = network.targets.tolist()
        self._lengths: list[float] = lengths.tolist()
        self._leaving: list[list[int]] = [[] for _ in network.nodes]
        for link, tail in enumerate(self._tails):
            self._leaving[tail].append(link)

    def pair(self, path: list[int], usable: Bools, node_disjoint: bool) -> Pair | None:
        """None if there is no pair at all. Otherwise it keeps most of `path`."""
        second = self._augmenting(path, usable.tolist(), node_disjoint)
        if second is None:
            return None
        onward = defaultdict(list)
        for link in sorted(set(path) ^ second):
            onward[self._tails[link]].append(link)
        source, target = self._tails[path[0]], self._heads[path[-1]]
        return self._walk(onward, source, target), self._walk(onward, source, target)

    def _augmenting(self, path: list[int], usable: list[bool], split: bool) -> set[int] | None:
        """The links of the shortest way that may go back along `path`, and not forth.

        With `split`, the node n within the path has an entry, ~n, from which one can only go back.
        """
        tails, heads, on_path = self._tails, self._heads, set(path)
        source, target = tails[path[0]], heads[path[-1]]
        inner = {heads[link] for link in path[:-1]} if split else set()
        back = {~heads[link] if heads[link] in inner else heads[link]: link for link in path}
        queue, came = [(0.0, source, source, _INSIDE)], dict[int, tuple[int, int]]()
        while queue and target not in came:
            distance, node, before, over = heapq.heappop(queue)
            if node in came:
                continue
            came[node] = before, over
            if node in back:
                heapq.heappush(queue, (distance, tails[back[node]], node, back[node]))
            if node in inner:
                heapq.heappush(queue, (distance, ~node, node, _INSIDE))
            for link in self._leaving[node] if node >= 0 else ():
                head = ~heads[link] if heads[link] in inner else heads[link]
                if usable[link] and link not in on_path and head not in came:
                    heapq.heappush(queue, (distance + self._lengths[link], head, node, link))
        if target not in came:
            return None
        links, node = set(), target
        while node != source:
            node, over = came[node]
            links.add(over)
        return links - {_INSIDE}

    def _walk(self, onward: dict[int, list[int]], source: int, target: int) -> list[int]:
        """Takes one path out of `onward`, without its loops."""
        nodes, links = [source], list[int]()
        while nodes[-1] != target:
            links.append(onward[nodes[-1]].pop())
            nodes.append(self._heads[links[-1]])
            seen = nodes.index(nodes[-1])
            del nodes[seen + 1 :], links[seen:]
        return links
