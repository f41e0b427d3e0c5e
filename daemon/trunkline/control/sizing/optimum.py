"""The cheapest sizes for a known series, from zero to the available bandwidth, in O(N).

Formula (11) ignores the bounds. What must be added to it is a string pulled taut between them,
whose straight pieces are sums of two exponentials. The funnel algorithm for shortest paths finds
where it touches them in one pass, and one banded solve gives the rest.
"""

from collections import deque
from collections.abc import Callable, Iterable
from math import exp, expm1

import numpy as np
from scipy.linalg import solve_banded

from trunkline.control.sizing.weights import Weights
from trunkline.model.arrays import Floats

Point = tuple[int, float]
"""A sample, and the height of a bound there above formula (11)."""


def optimal_sizes(demand: Floats, initial: Floats, weights: Weights, available: float) -> Floats:
    """`demand` and the result have a row for each sample and a column for each LSP."""
    targets = weights.targets(demand)
    pulls = weights.q * targets
    pulls[0] += initial
    bands = np.full((3, len(demand)), -1.0)
    bands[1] = 2 + weights.q
    bands[1, -1] = 1 + weights.q
    sizes: Floats = solve_banded((1, 1), bands, pulls)
    height = _straight(float(weights.decay), len(demand))
    for lsp in np.flatnonzero(((sizes < 0) | (sizes > available)).any(axis=0)):
        # Only a target beyond a bound, or an initial size above it, can press a size against it.
        above = targets[:, lsp] > available
        above[0] |= initial[lsp] > available
        below = targets[:, lsp] < 0
        samples, is_ceiling = np.nonzero(np.column_stack((below, above)))
        heights = np.where(is_ceiling, available, 0) - sizes[samples, lsp]
        points = zip(samples.tolist(), heights.tolist(), strict=True)
        floors, ceilings = _touched(
            zip(points, is_ceiling.tolist(), strict=True), len(demand), height
        )
        pinned, pull = bands.copy(), pulls[:, lsp].copy()
        pull[floors], pull[ceilings] = 0, available
        rows = np.array(floors + ceilings, dtype=np.int64)
        pinned[0, (rows + 1) % len(demand)], pinned[1, rows], pinned[2, rows - 1] = 0, 1, 0
        sizes[:, lsp] = solve_banded((1, 1), pinned, pull)
    return np.clip(sizes, 0, available)


def _touched(
    bounds: Iterable[tuple[Point, int]], end: int, height: Callable[[Point, int, Point], float]
) -> tuple[list[int], list[int]]:
    """The samples at which the string touches the floor (side 0) and the ceiling (side 1).

    A point joins a chain once and leaves it once, so `height` is called at most 3 times a point.
    """
    fixed: tuple[list[int], list[int]] = [], []
    chains: tuple[deque[Point], deque[Point]] = deque(), deque()
    apex = (-1, 0.0)

    def add(point: Point, side: int) -> None:
        nonlocal apex
        own, other, sign = chains[side], chains[1 - side], 1 - 2 * side
        while own:
            sample, bound = own[-1]
            if sign * (bound - height(own[-2] if len(own) > 1 else apex, sample, point)) > 0:
                break
            own.pop()
        while other and not own:
            sample, bound = other[0]
            if sample == point[0] or sign * (height(apex, sample, point) - bound) <= 0:
                break
            apex = other.popleft()
            fixed[1 - side].append(sample)
        own.append(point)

    for point, side in bounds:
        add(point, side)
    for side in (0, 1):
        add((end, 0.0), side)
    return fixed


def _straight(decay: float, end: int) -> Callable[[Point, int, Point], float]:
    """The string's height at a sample between two points. At `end` it is loose."""

    def height(left: Point, sample: int, right: Point) -> float:
        before, after = decay * (left[0] - sample), decay * (sample - right[0])
        if right[0] == end:
            mirrored = 2 * after + decay
            return left[1] * exp(before) * (1 + exp(mirrored)) / (1 + exp(mirrored + 2 * before))
        from_left = left[1] * exp(before) * expm1(2 * after)
        from_right = right[1] * exp(after) * expm1(2 * before)
        return (from_left + from_right) / expm1(2 * (before + after))

    return height
