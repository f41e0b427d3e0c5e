"""Each trunk's rate over its present interval, in a way that one wild reading cannot sway."""

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.measurements import TrunkKey
from trunkline.model.rates import Rates
from trunkline.model.trunk_keys import places

_OLDER, _LAST, _LAST_AT, _SUM, _COUNT = range(5)
_UNHEARD = np.array([[np.nan], [np.nan], [-np.inf], [0.0], [0.0]])


class Meter:
    """A reading counts as the median of itself and the two before, of whichever interval.

    So it keeps five numbers for a trunk, however long the interval is.
    """

    def __init__(self) -> None:
        self.keys: tuple[TrunkKey, ...] = ()
        self._state = _UNHEARD[:, :0]
        self._heard: tuple[tuple[TrunkKey, ...], Ints] | None = None

    def follow(self, keys: tuple[TrunkKey, ...]) -> None:
        """From now on it is about these trunks. Those that stay keep their readings."""
        if keys != self.keys:
            self._state = np.hstack([self._state, _UNHEARD])[:, places(keys, self.keys)]
            self.keys, self._heard = keys, None

    def expect(self, mbps: Floats) -> None:
        """These stand for the older of the two readings before the next. NaN leaves one as it is.

        So a change that was foreseen shows at its first reading, as far as it was foreseen.
        """
        np.copyto(self._state[_OLDER], mbps, where=~np.isnan(mbps))

    def prime(self, mbps: Floats) -> None:
        """These stand for the reading before the first, so that the second one counts."""
        np.copyto(self._state[_LAST], mbps, where=np.isneginf(self._state[_LAST_AT]))

    def hear(self, rates: Rates, now_s: float) -> None:
        """Takes each reading once."""
        if self._heard is None or self._heard[0] != rates.keys:
            self._heard = rates.keys, places(self.keys, rates.keys)
        mbps = np.append(rates.mbps, np.nan)[self._heard[1]]
        at, state = np.flatnonzero(np.isfinite(mbps)), self._state
        older, last, new = state[_OLDER, at], state[_LAST, at], mbps[at]
        median = np.clip(new, np.minimum(older, last), np.maximum(older, last))
        state[_SUM, at] += np.nan_to_num(median)
        state[_COUNT, at] += np.isfinite(median)
        state[_OLDER, at], state[_LAST, at], state[_LAST_AT, at] = last, new, now_s

    def is_fresh(self, from_s: Floats) -> Bools:
        fresh: Bools = self._state[_LAST_AT] >= from_s
        return fresh

    def take(self, due: Bools, fresh_from_s: Floats) -> Floats:
        """Ends the interval of those that are `due`. NaN for others, and without a reading."""
        state = self._state
        known = due & (state[_COUNT] > 0) & self.is_fresh(fresh_from_s)
        mbps = np.full(len(due), np.nan)
        np.divide(state[_SUM], state[_COUNT], out=mbps, where=known)
        state[_SUM, due] = state[_COUNT, due] = 0.0
        return mbps
