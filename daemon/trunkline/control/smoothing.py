"""Tells a change of traffic from noise, by averaging over as long a past as predicts best."""

import numpy as np

from trunkline.model.arrays import Floats

_GAINS = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 1.0])
"""The weights of a new measurement in the rival averages."""
_HANDICAP = np.array([1.0, 1.15, 1.15, 1.15, 1.15, 1.15])
"""A quicker average must predict clearly better than the slowest, or noise would choose it."""
_MEMORY = 32
"""The measurements over which errors of prediction are averaged."""
_JUMP = 5.0
"""A miss of this many usual ones is no noise, and all averages start again."""
_BUSY = 0.5
"""Only links above this part of the highest utilization can jump."""
_MOST_DOUBT = 0.03


class Smoother:
    """Utilizations under the current routing, which must be told of each change to it."""

    def __init__(self, links: int) -> None:
        self._averages = np.full((len(_GAINS), links), np.nan)
        self._variance = np.zeros(links)
        self._scores = np.zeros(len(_GAINS))
        self._best = 0
        self._seen = self._since_jump = self._since_change = 0

    @property
    def utilization(self) -> Floats:
        """NaN for a link that has not been measured."""
        best: Floats = self._averages[self._best]
        return best

    @property
    def doubt(self) -> float:
        """The part of a busy link's load that noise may explain.

        It grows while nothing changes, so that chance does not tip a close call long afterwards.
        """
        load = np.nan_to_num(self.utilization)
        weights = (load / max(load.max(initial=0.0), 1e-12)) ** 4
        noise = np.sqrt(self._variance @ weights / max(load**2 @ weights, 1e-24))
        return min(float(noise), _MOST_DOUBT) * min(self._since_change / _MEMORY, 1.0)

    def learn(self, measured: Floats) -> float:
        """Skips NaN. Returns the weight that the measurement got."""
        fresh = ~np.isnan(measured)
        if not fresh.any():
            return 1.0
        averages = np.where(np.isnan(self._averages), measured, self._averages)
        misses = np.where(fresh, measured - averages, 0.0)
        height = np.where(fresh, np.maximum(measured, averages[self._best]), 0.0)
        height /= max(height.max(), 1e-12)
        squares, usual = misses**2, _JUMP**2 * self._variance
        jumped = ((squares[self._best] > usual) & (height > _BUSY)).any()
        self._since_jump = 1 if jumped else self._since_jump + 1
        self._since_change = 0 if jumped else self._since_change + 1
        self._seen += 1

        weight = 1 / min(self._seen, _MEMORY)
        if self._seen > _JUMP:
            # One surge must not make the next look like noise.
            squares = np.where(usual > 0, np.minimum(squares, usual), squares)
        self._variance += np.where(fresh, weight * (squares[self._best] - self._variance), 0.0)
        self._scores += weight * (squares @ height**4 - self._scores)
        self._best = int((self._scores * _HANDICAP).argmin())
        gains = np.maximum(_GAINS, 1 / self._since_jump)
        self._averages = averages + gains[:, None] * misses
        return float(gains[self._best])

    def shift(self, change: Floats) -> None:
        self._averages = np.maximum(self._averages + change, 0.0)
        self._since_change = 0
