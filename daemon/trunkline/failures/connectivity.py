"""Which nodes can still reach each other."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from trunkline.model.arrays import Bools, Ints
from trunkline.model.network import Network


class Connectivity:
    def __init__(self, network: Network, up: Bools) -> None:
        self._onward: list[list[int]] = [[] for _ in network.nodes]
        either_way: list[list[int]] = [[] for _ in network.nodes]
        working = up & (network.capacities > 0)
        ends = network.sources[working].tolist(), network.targets[working].tolist()
        for tail, head in zip(*ends, strict=True):
            self._onward[tail].append(head)
            either_way[tail].append(head)
            either_way[head].append(tail)
        self.piece = np.full(len(network.nodes), -1)
        """Per node, the first node of those that links join it to, in whichever direction."""
        for node in range(len(network.nodes)):
            if self.piece[node] < 0:
                self.piece[_reached(either_way, node)] = node

    def joins(self, sources: Ints, targets: Ints) -> Bools:
        joined: Bools = self.piece[sources] == self.piece[targets]
        for source in np.unique(sources[joined]).tolist():
            its = sources == source
            joined[its] = np.isin(targets[its], _reached(self._onward, source))
        return joined

    def isolated_since(self, before: "Connectivity", failed_nodes: Collection[int]) -> list[int]:
        """Where a piece has split, the working nodes outside its largest part."""
        places = enumerate(zip(before.piece.tolist(), self.piece.tolist(), strict=True))
        working = {node: place for node, place in places if node not in failed_nodes}
        largest: dict[int, int] = {}
        for (old, new), _ in Counter(working.values()).most_common():
            largest.setdefault(old, new)
        return [node for node, (old, new) in working.items() if largest[old] != new]


def _reached(neighbours: list[list[int]], start: int) -> list[int]:
    order, seen = [start], {start}
    for node in order:
        for other in neighbours[node]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order
