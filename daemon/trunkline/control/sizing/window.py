"""The paper's window (13), and the look-ahead that inequality (20) asks for.

The determinants in (27) overflow, but they are hyperbolic functions, and in closed form
P[k, j] = exp(-decay * |k - j|) * early[min(k, j)] * late[max(k, j)].
"""

from math import exp

import numpy as np

from trunkline.control.sizing.weights import Weights
from trunkline.model.arrays import Floats


def window_sizes(
    demand: Floats, initial: Floats, weights: Weights, available: float, lookahead: int
) -> Floats:
    """`demand` and the result have a row for each sample and a column for each LSP."""
    decay, width = float(weights.decay), min(lookahead + 1, len(demand))
    early, late = (factor[:, None] for factor in _factors(len(demand), decay))
    pulls = weights.q * weights.targets(demand)
    pulls[0] += initial
    past = _fading_sums(early * pulls, decay, width)
    future = _fading_sums((late * pulls)[::-1], decay, width)[::-1]
    return np.clip(late * past + early * future - early * late * pulls, 0, available)


def lookahead_for(max_error: float, samples: int, weights: Weights, pull: float) -> int:
    """The least F that satisfies (20), in which `pull` is Q."""
    decay = float(weights.decay)
    early, late = _factors(samples, decay)
    dropped = np.arange(samples - 1, 0, -1)
    corner = np.exp(-decay * (samples - dropped)) * early[dropped - 1] * late[-1]
    return int(np.argmax(np.append(pull / 2 * dropped * corner, 0) <= max_error))


def largest_pull(demand: Floats, initial: Floats, weights: Weights) -> float:
    """Q of theorem 3.1 for every LSP, with A as its peak. It is p where demand falls to zero."""
    peak = 2 * weights.q * demand.max(axis=0) + 2 * initial - weights.p
    return float(np.maximum(peak, weights.p).max())


def _factors(samples: int, decay: float) -> tuple[Floats, Floats]:
    k = np.arange(1, samples + 1)
    scale = 2 * np.sinh(decay) * (1 + exp(-decay * (2 * samples + 1)))
    return -np.expm1(-2 * decay * k) / scale, 1 + np.exp(-decay * (2 * (samples - k) + 1))


def _fading_sums(values: Floats, decay: float, width: int) -> Floats:
    """Row k is the sum of exp(-decay * d) * values[k - d] for d below `width`, by doubling."""
    sums, summed = values.copy(), 1
    for digit in f"{width:b}"[1:]:
        sums[summed:] += exp(-decay * summed) * sums[:-summed]
        summed *= 2
        if digit == "1":
            sums[summed:] += exp(-decay * summed) * values[:-summed]
            summed += 1
    return sums
