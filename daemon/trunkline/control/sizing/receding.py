"""The receding horizon: plan from the present size with what is known, and take the first step."""

import numpy as np

from trunkline.control.sizing.weights import Weights
from trunkline.model.arrays import Floats

_LEAST_GAIN = 1e-300
"""Above zero, so that its product with an infinite bound is a number."""


def next_sizes(
    present: Floats, known: Floats, weights: Weights, lowest: Floats, highest: Floats
) -> Floats:
    """Each LSP's first size in its cheapest plan within the bounds.

    `known` has a row for each LSP: its demand in the sample to be sized and in those after it.
    `highest` has a value for each LSP or the shape of `known`. It may be infinite, and it overrules
    `lowest`. The last demand and the last bounds are taken to hold for ever.
    """
    targets = weights.targets(known.T)
    ceilings = np.broadcast_to(highest.T, targets.shape)
    # While no bound is touched, the first size is `offset + gain * x`, where x is the size in the
    # sample at hand, and the size before x is `carried + share * x`. So each bound is one on the
    # first size. Where two disagree the earlier wins, since the plan bends there.
    offset: Floats = np.zeros(len(present))
    gain: Floats = np.ones(np.shape(weights.q))
    carried, share = present, np.zeros_like(gain)
    floor = np.minimum(lowest, ceilings[0])
    low, high = floor, ceilings[0]
    for target, ceiling in zip(targets, ceilings[1:], strict=False):
        share = 1 / (2 + weights.q - share)
        carried = share * (weights.q * target + carried)
        offset = offset + gain * carried
        gain = np.maximum(gain * share, _LEAST_GAIN)
        floor = np.minimum(lowest, ceiling)
        low, high = (_within(offset + gain * bound, low, high) for bound in (floor, ceiling))
    held = targets[-1]
    rest = _within(held, floor, ceilings[-1]) - held
    last = held + _before_rest(carried - (1 - share) * held, share, rest, weights.decay)
    return _within(offset + gain * last, low, high)


def _before_rest(pull: Floats, share: Floats, rest: Floats, decay: Floats) -> Floats:
    """The size in the last known sample. It and `rest` are measured from the held target.

    A target within the bounds is approached for ever. Otherwise the size comes to rest on a bound,
    in one of the two samples around the time at which a smooth curve would graze it.
    """
    rising: Floats = np.exp(decay) - share
    falling = np.maximum(np.exp(-decay) - share, 0)
    if not rest.any():
        return pull / rising
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = np.where(rest == 0, np.inf, np.maximum(pull / rest, (rising + falling) / 2))
        grazing = np.log((ratio + np.sqrt(np.abs(ratio**2 - rising * falling))) / rising) / decay
    sizes = []
    for steps in (np.floor(grazing), np.ceil(grazing)):
        left = np.exp(-decay * np.maximum(steps, 0))
        fading = (pull - falling * left * rest) / (rising - falling * left**2)
        sizes.append(fading * (1 - left**2) + left * rest)
    last: Floats = np.where(rest > 0, np.maximum(*sizes), np.minimum(*sizes))
    return last


def _within(values: Floats, low: Floats, high: Floats) -> Floats:
    """Several times quicker than np.clip on short arrays."""
    return np.minimum(np.maximum(values, low), high)
