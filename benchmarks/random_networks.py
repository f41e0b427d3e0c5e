"""Random networks and traffic after section 3.2 of the policy-driven dimensioning paper.

The paper fixes the share of edge nodes, the metric and the total load. The other choices are ours.
"""

import math
from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.demands import Trunks
from trunkline.model.network import Link, Network, Node

LOADS = {"medium": 0.4, "high": 0.7}

_ACCESS_MBPS = (1_000.0, 2_500.0)
_CORE_MBPS = (1_000.0, 2_500.0, 10_000.0)
_CORE_DEGREE = 4
_UPLINKS = 2
_WAXMAN_REACH = 0.2 * math.sqrt(2)


@dataclass(frozen=True, eq=False)
class RandomNetwork:
    network: Network
    shares: Floats
    """The part of all traffic between each pair of edge nodes, which are the first nodes."""

    def trunks(self, load: float) -> Trunks:
        """`load` is a fraction of the capacity that leaves the edge nodes."""
        throughput = self.network.capacities[self.network.sources < len(self.shares)].sum()
        source, target = np.nonzero(self.shares)
        bandwidth = load * throughput * self.shares[source, target]
        return Trunks.unconstrained(("BE",), source, target, np.zeros_like(source), bandwidth)


def random_network(nodes: int, seed: int) -> RandomNetwork:
    """A Waxman core, with each edge node attached to two core nodes. Needs five nodes or more."""
    rng = np.random.default_rng([nodes, seed])
    edges = int(rng.integers(math.ceil(nodes * 2 / 5), nodes * 3 // 5, endpoint=True))
    place = rng.random((nodes, 2))
    closeness = np.exp(-np.linalg.norm(place[:, None] - place, axis=2) / _WAXMAN_REACH)

    cables = [
        (edge, edges + core, rng.choice(_ACCESS_MBPS))
        for edge in range(edges)
        for core in _draw(rng, closeness[edge, edges:], _UPLINKS)
    ] + [
        (edges + one, edges + other, rng.choice(_CORE_MBPS))
        for one, other in _core_pairs(rng, closeness[edges:, edges:])
    ]
    network = Network(
        tuple(Node(f"N{node}") for node in range(nodes)),
        tuple(
            Link(f"N{tail}->N{head}", tail, head, float(mbps), float(max(_CORE_MBPS) / mbps))
            for one, other, mbps in cables
            for tail, head in ((one, other), (other, one))
        ),
    )

    size = np.bincount(network.sources, network.capacities)[:edges]
    pull = np.outer(size, size) * rng.uniform(0.5, 1.5, (edges, edges))
    np.fill_diagonal(pull, 0)
    return RandomNetwork(network, pull / pull.sum())


def _draw(rng: np.random.Generator, weights: Floats, count: int) -> list[int]:
    drawn = rng.choice(len(weights), count, replace=False, p=weights / weights.sum())
    return [int(index) for index in drawn]


def _core_pairs(rng: np.random.Generator, closeness: Floats) -> list[tuple[int, int]]:
    """A tree first, since a sparse Waxman graph is seldom connected."""
    nodes = len(closeness)
    tree = [(node, _draw(rng, closeness[node, :node], 1)[0]) for node in range(1, nodes)]
    free = np.tril(closeness, -1)
    for pair in tree:
        free[pair] = 0
    more = min(nodes * _CORE_DEGREE // 2 - len(tree), int(np.count_nonzero(free)))
    return tree + [divmod(cell, nodes) for cell in (_draw(rng, free.ravel(), more) if more else [])]
