"""Lays out a connected graph so that distances on the sheet follow distances along its links.

It is stress majorization from a start by multidimensional scaling. In a large graph each node
heeds only its neighbours and a sample of the others, the pivots.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from trunkline.maps.points import Points
from trunkline.model.arrays import Floats

_PAIRS, _FEWEST_PIVOTS = 160_000, 40
_SETTLED = 2e-4


def unfolded(lengths: sparse.csr_array, seeds: Points, rounds: int) -> Points:
    """The nodes come in random order, and each has a random point in `seeds`."""
    count = len(seeds)
    pivots = min(count, max(_PAIRS // count, _FEWEST_PIVOTS))
    distance = dijkstra(lengths, indices=np.arange(pivots)).T
    points = _turned(_scaled(distance), seeds) + 0.05 * seeds
    # A pivot stands for the nodes that are none.
    weight = np.divide(
        count / pivots, distance**2, out=np.zeros(distance.shape), where=distance > 0
    )
    links = lengths.tocoo()
    stiffness = sparse.csr_array(
        (links.data**-2, (links.row, np.arange(links.nnz))), (count, links.nnz)
    )
    total, reach = weight.sum(axis=1) + stiffness.sum(axis=1), weight * distance
    for _ in range(rounds):
        push = reach / (np.abs(points[:, None] - points[:pivots]) + 1e-9)
        wanted = points * push.sum(axis=1) + (weight - push) @ points[:pivots]
        along = points[links.row] - points[links.col]
        wanted += stiffness @ (points[links.col] + links.data * along / (np.abs(along) + 1e-9))
        # All move at once, and would swing to and fro with whole steps.
        step = 0.9 * (wanted / total - points)
        points = points + step
        if np.abs(step).max() < _SETTLED:
            break
    return _turned(points, seeds)


def _scaled(distance: Floats) -> Points:
    squares = distance**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points: Points = axes[:, :2] * np.sqrt(sizes[:2]) @ np.array([1, 1j])
    drawn = np.abs(points[:, None] - points[: distance.shape[1]]).sum()
    return points * float(distance.sum() / drawn)


def _turned(points: Points, seeds: Points) -> Points:
    """Turned or mirrored to be nearest to the seeds, so that like graphs lie the same way up."""
    points = points - points.mean()
    best = max(points, points.conj(), key=lambda one: abs(np.vdot(one, seeds)))
    turned: Points = best * np.exp(1j * np.angle(np.vdot(best, seeds)))
    return turned
