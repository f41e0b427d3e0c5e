"""Demands for a network that has none: traffic in proportion to the sizes of both its ends."""

import math
from collections.abc import Mapping

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.classes import DEFAULT_CLASS, MAX_CLASSES, canonical_class, in_service_order
from trunkline.model.demands import Demands, Trunks
from trunkline.model.network import Network

MAX_DEMANDS = 5_000_000
"""As many rows as a demands file may have."""

_LEAST_FACTOR, _GREATEST_FACTOR = 0.5, 1.5


def gravity_demands(
    network: Network,
    *,
    total_mbps: float,
    seed: int = 0,
    class_shares: Mapping[str, float] | None = None,
) -> Demands:
    """A full mesh over the pairs that can reach each other, adding up to `total_mbps`.

    A node's mass is the capacity attached to it, times a random factor for what it sends and
    another for what it receives. Shares are relative. Raises ValueError with a message for people.
    """
    if not 0 < total_mbps < math.inf:
        raise ValueError("the total traffic must be above zero")
    if seed < 0:
        raise ValueError("the seed must be zero or more")
    classes, shares = _shares(class_shares or {DEFAULT_CLASS: 1.0})
    usable = (network.capacities > 0) & (network.sources != network.targets)
    tails, heads, count = network.sources[usable], network.targets[usable], len(network.nodes)
    source, target = _pairs(_strong_components(count, tails, heads), len(classes))

    capacities = network.capacities[usable]
    mass = np.bincount(tails, capacities, count) + np.bincount(heads, capacities, count)
    sends, receives = mass * np.random.default_rng(seed).uniform(
        _LEAST_FACTOR, _GREATEST_FACTOR, (2, count)
    )
    pull = sends[source] * receives[target]
    bandwidth = np.outer(pull * (total_mbps / pull.sum()), shares).ravel()
    return Demands.always(
        Trunks.unconstrained(
            classes,
            np.repeat(source, len(classes)),
            np.repeat(target, len(classes)),
            np.tile(np.arange(len(classes), dtype=np.int64), len(source)),
            _rounded(bandwidth),
        )
    )


def _rounded(values: Floats) -> Floats:
    """Seven significant digits, since people read and edit the file."""
    magnitude = np.floor(np.log10(np.maximum(values, 1e-100)))
    scale = 10.0 ** np.maximum(6 - magnitude, 0)
    rounded: Floats = np.round(values * scale) / scale
    return rounded


def _shares(given: Mapping[str, float]) -> tuple[tuple[str, ...], Floats]:
    totals: dict[str, float] = {}
    for name, share in given.items():
        known = canonical_class(name)
        if not known or not 0 <= share < math.inf:
            raise ValueError("each class needs a name, and a share of zero or more")
        if share:
            totals[known] = totals.get(known, 0.0) + share
    if not 0 < len(totals) <= MAX_CLASSES:
        raise ValueError(f"give a share above zero to between 1 and {MAX_CLASSES} classes")
    classes = in_service_order(totals)
    shares = np.array([totals[name] for name in classes])
    return classes, shares / shares.sum()


def _pairs(component: Ints, classes: int) -> tuple[Ints, Ints]:
    sizes = np.bincount(component)
    rows = int((sizes * (sizes - 1)).sum()) * classes
    if rows == 0:
        raise ValueError("no two nodes can reach each other over links that have capacity")
    if rows > MAX_DEMANDS:
        raise ValueError(f"a full mesh would be {rows:,} demands, and the limit is {MAX_DEMANDS:,}")
    peers = [np.flatnonzero(component == own) for own in component]
    source = np.repeat(np.arange(len(component), dtype=np.int64), sizes[component])
    target = np.concatenate(peers)
    return source[source != target], target[source != target]


def _strong_components(count: int, tails: Ints, heads: Ints) -> Ints:
    """Kosaraju's two passes. Importing a graph library would take longer than the command."""
    forward: list[list[int]] = [[] for _ in range(count)]
    backward: list[list[int]] = [[] for _ in range(count)]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        forward[tail].append(head)
        backward[head].append(tail)
    seen: set[int] = set()
    finished = [node for root in range(count) for node in _postorder(root, forward, seen)]
    seen.clear()
    component = np.zeros(count, dtype=np.int64)
    for root in reversed(finished):
        component[_postorder(root, backward, seen)] = root
    return component


def _postorder(root: int, neighbours: list[list[int]], seen: set[int]) -> list[int]:
    order = []
    stack = [] if root in seen else [(root, iter(neighbours[root]))]
    seen.add(root)
    while stack:
        following = next((node for node in stack[-1][1] if node not in seen), None)
        if following is None:
            order.append(stack.pop()[0])
        else:
            seen.add(following)
            stack.append((following, iter(neighbours[following])))
    return order
