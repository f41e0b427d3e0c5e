"""One receding-horizon step for trunks of the same interval and look-ahead."""

from collections.abc import Callable
from datetime import datetime, timedelta

import numpy as np

from trunkline.control.sizing.receding import next_sizes
from trunkline.control.sizing.weights import MOST_WEIGHT, Weights
from trunkline.model.arrays import Floats, Ints
from trunkline.model.sizing import Sizing

Forecast = Callable[[datetime], Floats]
"""Each trunk's demand at a time. NaN where it has none."""

_TO_THE_BIT = 6


def known_demand(
    sizing: Sizing, trunks: Ints, measured: Floats, forecast: Forecast, now: datetime
) -> Floats:
    """A row per trunk: the coming interval and those ahead, each judged by its middle.

    The measurement stands for as long as the forecast is what it was while that was taken.
    """
    interval = timedelta(seconds=float(sizing.interval_s[trunks[0]]))
    steps = range(-1, int(sizing.look_ahead[trunks[0]]) + 1)
    past, *ahead = (forecast(now + (step + 0.5) * interval)[trunks] for step in steps)
    columns = [np.where((one == past) | np.isnan(one), measured, one) for one in ahead]
    known: Floats = np.column_stack(columns) * (1 + sizing.overprovision[trunks, None])
    return known


def stepped(sizing: Sizing, trunks: Ints, present: Floats, known: Floats, steps: int) -> Floats:
    """The sizes after so many steps. One whose change is not worth signalling stays."""
    p = np.minimum(sizing.reservation_weight.of(known[:, 0], trunks), MOST_WEIGHT)
    lowest, highest = sizing.lowest_mbps[trunks], sizing.highest_mbps[trunks]
    sizes, weights = present, Weights(p, sizing.mismatch_weight[trunks])
    for _ in range(steps):
        sizes = next_sizes(sizes, known, weights, lowest, highest)
    sizes = np.clip(np.round(sizes, _TO_THE_BIT), lowest, highest)
    return np.where(abs(sizes - present) < sizing.min_resize.of(present, trunks), present, sizes)
