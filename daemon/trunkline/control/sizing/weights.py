"""The weights of the cost (6), and what follows from them alone."""

import math
from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats

LEAST_Q = 1e-6
"""Below it, rounding shows in the sizes."""
MOST_WEIGHT = 1e9

_ROUNDING = 1e-16


@dataclass(frozen=True, eq=False)
class Weights:
    """A sample costs p * size + q * (demand - size)**2 + (change of size)**2, in Mbit/s.

    Only `next_sizes` takes arrays, with a value for each LSP. Raises ValueError.
    """

    p: float | Floats
    q: float | Floats

    def __post_init__(self) -> None:
        for name, value, least in (("p", self.p, 0.0), ("q", self.q, LEAST_Q)):
            if not np.all((value >= least) & (value <= MOST_WEIGHT)):
                raise ValueError(f"{name} must be from {least:g} to {MOST_WEIGHT:g}")

    def targets(self, demand: Floats) -> Floats:
        """The best sizes if a change cost nothing and there were no bounds."""
        return demand - self.p / (2 * self.q)

    @property
    def decay(self) -> Floats:
        """A sample's pull on the size d samples away falls as exp(-decay * d)."""
        return np.asarray(2 * np.arcsinh(np.sqrt(self.q) / 2))

    @property
    def reach(self) -> int:
        """The number of samples over which that pull is lost in rounding."""
        return math.ceil(-math.log(_ROUNDING) / float(self.decay.min()))
