"""Estimates trunk rates from counters and a forecast, in the manner of tomogravity.

With f the forecast, scaled as a whole to the counters y, and A the routing, it minimizes

    sum((x - f)**2 / f) + sum((A x - y)**2 / (NOISE * A f))    over x >= 0.

The dual has a price p per counter, and x = f * max(0, 1 + A'p). Conjugate gradients solve it.
"""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats, Ints

NOISE = 0.003
"""The variance of a counter over that of the forecast for its link."""

_TOLERANCE = 1e-6
# Steps are limited by work and not by time, so that the result is repeatable.
_WORK, _FEWEST_STEPS, _MOST_STEPS = 2e7, 30, 1000
_SMALLEST_MBPS = 1e-6


@dataclass(frozen=True, eq=False)
class Crossings:
    """A sparse matrix: the `part` of each `trunk` that crosses a `cell`, one class on one link."""

    trunk: Ints
    cell: Ints
    part: Floats
    trunk_count: int
    shape: tuple[int, int]
    """Classes and links."""

    def loads(self, trunk_mbps: Floats) -> Floats:
        flows = trunk_mbps.take(self.trunk) * self.part
        loads = np.bincount(self.cell, flows, self.shape[0] * self.shape[1])
        return loads.astype(np.float64, copy=False).reshape(self.shape)

    def along_trunks(self, per_cell: Floats) -> Floats:
        terms = per_cell.take(self.cell) * self.part
        return np.bincount(self.trunk, terms, self.trunk_count).astype(np.float64, copy=False)


def estimate_trunks(
    forecast: Floats, crossings: Crossings, links: Floats, classes: Floats, measured: Floats
) -> Floats:
    """NaN is unknown. Measured trunks keep their rates, and those that no counter sees stay NaN."""

    def counters_of(trunk_mbps: Floats) -> Floats:
        loads = crossings.loads(trunk_mbps)
        return np.vstack([loads.sum(axis=0), loads])

    def along_trunks(per_counter: Floats) -> Floats:
        return crossings.along_trunks(per_counter[0] + per_counter[1:])

    unexplained = np.vstack([links, classes]) - counters_of(np.nan_to_num(measured))
    counted = ~np.isnan(unexplained)
    free = np.isnan(measured) & (along_trunks(counted.astype(float)) > 0)
    if not free.any():
        return measured
    prior = np.where(free, np.maximum(forecast, _SMALLEST_MBPS), 0)
    expected = counters_of(prior) * counted
    wanted = np.where(expected > 0, np.maximum(unexplained, 0), 0)
    scale = wanted.sum() / expected.sum()
    prior, expected = prior * scale, expected * scale
    scaling = np.divide(1, expected, out=np.zeros_like(expected), where=expected > 0)

    prices, direction, last_scaled = (np.zeros_like(wanted) for _ in range(3))
    factor, last_size = np.ones(len(prior)), 1.0
    for _ in range(int(np.clip(_WORK / len(crossings.cell), _FEWEST_STEPS, _MOST_STEPS))):
        slack = wanted - NOISE * expected * prices
        residual = slack - counters_of(prior * np.maximum(factor, 0))
        scaled = residual * scaling
        size = float((residual * scaled).sum())
        if size <= _TOLERANCE**2 * wanted.sum():
            break
        momentum = max(0.0, size - float((residual * last_scaled).sum())) / last_size
        direction = scaled + momentum * direction
        change = along_trunks(direction)
        stiffness = NOISE * float((expected * direction**2).sum())
        step = _best_step(prior, factor, change, float((slack * direction).sum()), stiffness)
        prices += step * direction
        factor += step * change
        last_scaled, last_size = scaled, size
    return np.where(free, prior * np.maximum(factor, 0), measured)


def _best_step(
    prior: Floats, factor: Floats, change: Floats, pull: float, stiffness: float
) -> float:
    """Newton's method on the dual's slope, which is linear until a trunk reaches or leaves zero."""
    step, weighted = 0.0, prior * change
    for _ in range(20):
        moved = factor + step * change
        active = weighted * (moved > 0)
        slope = pull - stiffness * step - float((active * moved).sum())
        correction = slope / (stiffness + float((active * change).sum()))
        step += correction
        if abs(correction) <= 1e-3 * abs(step):
            break
    return step
