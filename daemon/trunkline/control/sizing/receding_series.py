"""The receding horizon along a whole series."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from trunkline.control.sizing.optimum import optimal_sizes
from trunkline.control.sizing.receding import next_sizes
from trunkline.control.sizing.weights import Weights
from trunkline.model.arrays import Floats

_LANES = 4096
"""Enough sizes in one step to hide the cost of calling numpy."""


def receding_sizes(
    demand: Floats, initial: Floats, weights: Weights, available: float, lookahead: int
) -> Floats:
    """`demand` and the result have a row for each sample and a column for each LSP."""
    steps = len(demand) - lookahead - 1
    if steps <= 0:
        return optimal_sizes(demand, initial, weights, available)
    early = _steps(demand, initial, weights, available, min(lookahead, weights.reach), steps)
    # Once the end is in sight nothing new is learnt, so one plan holds.
    return np.vstack((early, optimal_sizes(demand[steps:], early[-1], weights, available)))


def work(samples: int, lsps: int, weights: Weights, lookahead: int) -> int:
    """The number of samples ahead that are looked at, over all steps."""
    return max(samples - lookahead - 1, 0) * lsps * min(lookahead, weights.reach)


def _steps(
    demand: Floats, initial: Floats, weights: Weights, available: float, ahead: int, steps: int
) -> Floats:
    """Stretches of the series run side by side. Each starts early enough to forget its start."""
    lsps, run_up = len(initial), weights.reach
    stride = max(run_up, steps * lsps // _LANES)
    starts = np.arange(0, max(steps - run_up, 1), stride)
    length = min(stride + run_up, steps)
    rows = np.minimum(np.arange(length + ahead)[:, None] + starts, len(demand) - 1)
    lanes = demand[rows].reshape(len(rows), -1)
    present = np.tile(initial, len(starts))
    lowest, highest = np.zeros(len(present)), np.full(len(present), available)
    found = np.empty((length, len(present)))
    for step, known in enumerate(sliding_window_view(lanes, ahead + 1, axis=0)):
        present = found[step] = next_sizes(present, known, weights, lowest, highest)
    settled = found[run_up:].reshape(-1, len(starts), lsps).swapaxes(0, 1).reshape(-1, lsps)
    return np.vstack((found[:run_up, :lsps], settled))[:steps]
