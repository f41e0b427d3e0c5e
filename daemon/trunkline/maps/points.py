"""Points of the plane as complex numbers, and ways to give them room."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Points = NDArray[np.complex128]

_NEIGHBOURS, _ROUNDS = 6, 40
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def corner(points: Points) -> complex:
    return complex(points.real.min(), points.imag.min())


def extent(points: Points) -> complex:
    return complex(np.ptp(points.real), np.ptp(points.imag))


def fitted(points: Points, size: float) -> Points:
    """From the origin, with `size` as the longer side."""
    sides = extent(points)
    return (points - corner(points)) * (size / (max(sides.real, sides.imag) or 1))


def separated(points: Points, spacing: float) -> Points:
    """Those that share a place form a rosette, and those that are too close move apart."""
    _, place, counts = np.unique(points.round(3), return_inverse=True, return_counts=True)
    rank = np.empty(len(points))
    rank[np.argsort(place, kind="stable")] = np.arange(len(points))
    rank -= (counts.cumsum() - counts)[place]
    rosette = 0.6 * spacing * np.sqrt(rank + 0.5) * np.exp(1j * _GOLDEN_ANGLE * rank)
    points = np.add(points, rosette * (counts[place] > 1))
    ranks = list(range(2, min(_NEIGHBOURS + 1, len(points)) + 1))
    for _ in range(_ROUNDS if ranks else 0):
        plane = np.column_stack([points.real, points.imag])
        distance, other = KDTree(plane).query(plane, ranks)
        if distance.min() > 0.95 * spacing:
            break
        lack = np.maximum(spacing - distance, 0) / np.maximum(distance, 1e-9)
        points = points + 0.4 * ((points[:, None] - points[other]) * lack).sum(axis=1)
    return np.asarray(points, np.complex128)


def packed(parts: list[Points], gap: float) -> list[Points]:
    """Side by side in rows, in this order, to fill a landscape sheet."""
    boxes = [extent(part) + complex(gap, gap) for part in parts]
    area = sum(box.real * box.imag for box in boxes)
    width = max(np.sqrt(2.5 * area), *(box.real for box in boxes))
    placed, left, top, bottom = [], 0.0, 0.0, 0.0
    for part, box in zip(parts, boxes, strict=True):
        if left + box.real > width:
            left, top = 0.0, bottom
        placed.append(part - corner(part) + complex(left, top))
        left, bottom = left + box.real, max(bottom, top + box.imag)
    return placed
