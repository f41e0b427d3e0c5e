"""What a load costs on each link under Barrier and Queueing. Both are one family of curves."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.network import Network
from trunkline.model.plan import BarrierShape, Objective

_LEAST_SLACK = 1e-6
# Kernels square prices, so these must stay well below the root of the largest float.
_HIGHEST_PRICE = 1e130


@dataclass(frozen=True, eq=False)
class LinkCurves:
    """One more Mbit/s of weight w, at utilization u, costs w * `delay` plus the barrier's slope:

        height * ((1 - u / pole) ^ -(exponent + 1) - 1)

    An empty link costs nothing. Weights stay out of the barrier, which keeps the cost convex.
    """

    capacity: Floats
    delay: Floats
    height: Floats
    exponent: float
    pole: float = 1.0

    @staticmethod
    def of(network: Network, objective: Objective, shape: BarrierShape) -> "LinkCurves":
        # A link without capacity carries nothing, so any will do that can be divided by.
        capacity = np.where(network.capacities > 0, network.capacities, 1.0)
        if objective is Objective.QUEUEING:
            return LinkCurves(capacity, 1 / capacity, 1 / capacity, 1.0)
        width = np.full(len(capacity), shape.width) / (1.0 if shape.of_capacity else capacity)
        width = np.clip(width, BarrierShape.NARROWEST, 1.0)
        height = shape.strength_ms * shape.exponent * width ** (shape.exponent + 1)
        return LinkCurves(capacity, network.delays, height, shape.exponent)

    @property
    def fullest(self) -> float:
        """The highest utilization at which floats can still tell routings apart."""
        steepest = (float(self.height.max()) / _HIGHEST_PRICE) ** (1 / (self.exponent + 1))
        return 1 - max(_LEAST_SLACK, float(steepest))

    def total(self, load: Floats, weighted_load: Floats) -> float:
        """Infinite if a link is at the pole."""
        with np.errstate(over="ignore"):
            return float(self.delay @ weighted_load + self.barrier(load).sum())

    def barrier(self, load: Floats) -> Floats:
        rise = self._rise(load, self.exponent) * self.pole * self.capacity / self.exponent
        return np.maximum(self.height * (rise - np.maximum(load, 0.0)), 0.0)

    def slope(self, load: Floats) -> Floats:
        return self.height * self._rise(load, self.exponent + 1)

    def curve(self, load: Floats, slope: Floats) -> Floats:
        return (slope + self.height) * (self.exponent + 1) / (self.pole * self.capacity - load)

    def load_at(self, slope: Floats) -> Floats:
        """The inverse of `slope`."""
        with np.errstate(over="ignore"):
            log_slack = -np.log1p(slope / self.height) / (self.exponent + 1)
        return -np.expm1(log_slack) * self.pole * self.capacity

    def slope_at_cost(self, cost: float) -> Floats:
        """At least the slope of each link at the load where its barrier costs this much."""
        with np.errstate(over="ignore"):
            grown = 1 + self.exponent * (cost / (self.height * self.capacity) + 1)
            slope: Floats = self.height * grown ** (1 + 1 / self.exponent)
        return slope

    def _rise(self, load: Floats, exponent: float) -> Floats:
        """(1 - u / pole) ^ -exponent - 1, exact also for a load of next to nothing."""
        share = np.minimum(np.maximum(load, 0.0) / (self.pole * self.capacity), 1.0)
        with np.errstate(over="ignore", divide="ignore"):
            rise: Floats = np.expm1(-exponent * np.log1p(-share))
        return rise
