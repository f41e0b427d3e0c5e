"""What a course of sizes costs, and a router's auto-bandwidth to compare it with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trunkline.control.sizing.weights import Weights
from trunkline.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """The three terms of (6) with c_v = 1, and figures in Mbit/s. Each has a value per LSP."""

    reservation_cost: Floats
    mismatch_cost: Floats
    change_cost: Floats
    mean_size: Floats
    mean_above: Floats
    """Of the demand above the size."""
    peak_above: Floats

    @classmethod
    def of(cls, sizes: Floats, demand: Floats, initial: Floats, weights: Weights) -> "Outcome":
        short = demand - sizes
        above = np.maximum(short, 0)
        return cls(
            weights.p * sizes.sum(axis=0),
            weights.q * (short**2).sum(axis=0),
            (np.diff(sizes, axis=0, prepend=initial[None]) ** 2).sum(axis=0),
            sizes.mean(axis=0),
            above.mean(axis=0),
            above.max(axis=0),
        )

    @cached_property
    def cost(self) -> Floats:
        return self.reservation_cost + self.mismatch_cost + self.change_cost


def auto_bandwidth_sizes(
    demand: Floats, initial: Floats, available: float, interval: int
) -> Floats:
    """In each interval of that many samples, the peak of the one before."""
    interval = min(interval, len(demand))
    peaks = np.maximum.reduceat(demand, np.arange(0, len(demand), interval))
    return np.minimum(np.vstack((initial, peaks))[np.arange(len(demand)) // interval], available)
