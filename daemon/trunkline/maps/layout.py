"""Where each node goes. Names, coordinates and which nodes are joined count, not file order."""

import hashlib

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from trunkline.maps.geography import among_neighbours, projected
from trunkline.maps.points import Points, extent, fitted, packed, separated
from trunkline.maps.stress import unfolded
from trunkline.model.arrays import Ints
from trunkline.model.network import Network

SIZE = 1000.0
"""The longer side of every layout."""

_MOST_ROUNDS, _ROUNDS_IN_ALL = 300, 20_000
_MOST_WORK = 3_000_000
"""Rounds times nodes."""
_WIDEST_SPACING, _SPACING_FOR_ALL = 28.0, 300.0


def layout(network: Network) -> tuple[Points, bool]:
    """A point for each node, and whether they come from coordinates."""
    if not network.nodes:
        return np.zeros(0, complex), False
    chance = np.array([_chance(node.name) for node in network.nodes])
    order = np.lexsort((chance.imag, chance.real))
    rank, seeds = np.argsort(order), np.exp(2j * np.pi * chance.imag[order])
    adjacent = _adjacent(len(order), rank[network.sources], rank[network.targets])
    part = connected_components(adjacent, directed=False)[1]
    points = projected([network.nodes[at] for at in order])
    is_geographic = points is not None
    if points is None:
        points = _computed(adjacent, seeds, part)
    else:
        points = _completed(points, adjacent, seeds, part)
    spacing = min(_WIDEST_SPACING, _SPACING_FOR_ALL / np.sqrt(len(points)))
    return fitted(separated(fitted(points, SIZE), spacing), SIZE)[rank], is_geographic


def _chance(name: str) -> complex:
    digest = hashlib.blake2b(name.encode(errors="surrogatepass"), digest_size=16).digest()
    return complex(*np.frombuffer(digest, ">u8") / 2.0**64)


def _adjacent(count: int, sources: Ints, targets: Ints) -> sparse.csr_array:
    ends = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    return sparse.csr_array((np.ones(len(ends[0])), ends), (count, count)).sign()


def _computed(adjacent: sparse.csr_array, seeds: Points, part: Ints) -> Points:
    """Each connected part by itself, the largest first."""
    order = np.argsort(part, kind="stable")
    # Links between hubs are longer, which leaves room for what hangs on them.
    links, degree = adjacent.tocoo(), adjacent.sum(axis=1)
    length = np.sqrt(np.minimum(degree[links.row], degree[links.col]) + 1)
    lengths = sparse.csr_array((length, (links.row, links.col)), adjacent.shape)[order][:, order]
    ends = np.flatnonzero(np.diff(part[order], prepend=-1, append=-1)).tolist()
    spans = sorted(map(slice, ends, ends[1:]), key=lambda span: span.start - span.stop)
    rounds = min(_MOST_ROUNDS, _ROUNDS_IN_ALL // len(spans), _MOST_WORK // len(seeds))
    parts = [
        unfolded(lengths[span, span], seeds[order[span]], rounds)
        if span.stop - span.start > 2
        else np.array([0, 1.5], np.complex128)[: span.stop - span.start]
        for span in spans
    ]
    points = np.empty(len(seeds), complex)
    points[np.concatenate([order[span] for span in spans])] = np.concatenate(packed(parts, 2))
    return points


def _completed(points: Points, adjacent: sparse.csr_array, seeds: Points, part: Ints) -> Points:
    """A node without coordinates goes among its neighbours, and a part without any to the side."""
    missing = np.isnan(points)
    points[~missing] = fitted(points[~missing], SIZE)
    adrift = ~np.isin(part, part[~missing])
    if (tied := missing & ~adrift).any():
        # A little aside, or it would sit on a neighbour or on the link between two.
        points[tied] = among_neighbours(points, adjacent, tied) + _WIDEST_SPACING * seeds[tied]
    if adrift.any():
        apart = _computed(adjacent[adrift][:, adrift], seeds[adrift], part[adrift])
        top = extent(points[~missing]).imag + SIZE / 12
        points[adrift] = fitted(apart, SIZE / 2 * np.sqrt(adrift.mean())) + 1j * top
    return points
