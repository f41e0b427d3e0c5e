"""Places nodes by their coordinates. A point is a complex number, with y growing southwards."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from trunkline.maps.points import Points
from trunkline.model.arrays import Bools, Floats
from trunkline.model.network import Node

_NARROWEST = 0.2
"""Of a degree of longitude, so that a network at a pole keeps some width."""


def projected(nodes: list[Node]) -> Points | None:
    """NaN for a node without coordinates, and None if they say too little for a map."""
    lat, lon = np.array([(node.lat, node.lon) for node in nodes], float).T
    # 0, 0 is in the open sea, and is what inventories write for "unknown".
    known = np.isfinite(lat + lon) & ((lat != 0) | (lon != 0))
    if 2 * known.sum() < len(nodes):
        return None
    lat, east = lat[known], _east_of_the_widest_gap(lon[known])
    narrowing = max(np.cos(np.radians((lat.min() + lat.max()) / 2)), _NARROWEST)
    points = np.full(len(nodes), np.nan, complex)
    points[known] = east * narrowing - 1j * lat
    return points if len(np.unique(points[known])) > 1 else None


def _east_of_the_widest_gap(lon: Floats) -> Floats:
    """The map is cut where it has no nodes, which need not be at the date line."""
    around = np.unique(lon % 360)
    west = around[np.diff(around, prepend=around[-1] - 360).argmax()]
    east: Floats = (lon % 360 - west) % 360
    return east


def among_neighbours(points: Points, adjacent: sparse.csr_array, missing: Bools) -> Points:
    """For each missing node, the mean of its neighbours. Each must reach one that has a place."""
    rows = adjacent[missing]
    balance = sparse.diags_array(rows.sum(axis=1)) - rows[:, missing]
    pull = rows @ np.nan_to_num(points)
    found: Points = cg(balance.astype(complex), pull, rtol=1e-9, maxiter=2000)[0]
    return found
