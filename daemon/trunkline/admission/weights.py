"""The five link weights, as numbers whose sums can be compared safely."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trunkline.model.admission_rules import Weight
from trunkline.model.arrays import Bools, Floats
from trunkline.model.profile import BITS

Costs = NDArray[Any]
"""Per link and above zero: floats, or Python's whole numbers where floats would not do."""

_FLOAT_RANGE = 2.0**32
"""Weights within this ratio of each other add up in a float with none lost."""
_WIDEST_GAP, _NARROWEST_GAP, _ALL_GAPS = 64, 16, 2**17
"""In binary digits. The last keeps the numbers of a very large network within memory."""


def link_costs(weight: Weight, peak: Floats, capacity: Floats, usable: Bools) -> Costs:
    """`peak` is the paper's x, in bit/s like the capacity. Only usable links' costs count."""
    if weight is Weight.HOPS:
        return np.ones(len(peak))
    if weight in (Weight.LOAD, Weight.EXP_LOAD):
        value = np.maximum(peak, 1.0) / BITS
    else:
        value = np.maximum(capacity, 1.0) / np.maximum(capacity - peak, 1.0)
    counted = value[usable]
    if not len(counted):
        return value
    low, high = counted.min(), counted.max()
    if weight in (Weight.RESIDUAL, Weight.LOAD):
        return value if high < low * _FLOAT_RANGE else whole(value)
    digits = np.where(usable, value - low, 0.0) * np.log2(np.e)
    return np.exp2(digits) if high - low < np.log(_FLOAT_RANGE) else _powers_of_two(digits)


def whole(costs: Costs) -> Costs:
    """The same costs times one factor, as whole numbers."""
    if costs.dtype == object:
        return costs
    mantissa, exponent = np.frexp(costs)
    return _shifted(mantissa, exponent - exponent.min())


def as_last_resort(costs: Costs, links: Bools) -> Costs:
    """One of these links then costs more than all the others together."""
    costs = whole(costs)
    raised: Costs = costs + links.astype(object) * (costs.sum() + 1)
    return raised


def _powers_of_two(exponents: Floats) -> Costs:
    """A weight that dwarfs the next lower one decides alike by however much, so gaps shrink."""
    distinct, place = np.unique(exponents, return_inverse=True)
    widest = min(max(_ALL_GAPS // len(distinct), _NARROWEST_GAP), _WIDEST_GAP)
    gaps = np.minimum(distinct[1:] - distinct[:-1], widest)
    fraction, shift = np.modf(np.concatenate([[0.0], gaps.cumsum()]))
    return _shifted(np.exp2(fraction), shift)[place]


def _shifted(mantissa: Floats, shift: NDArray[Any]) -> Costs:
    digits = (mantissa * 2.0**53).astype(np.int64).astype(object)
    shifted: Costs = digits << shift.astype(np.int64).astype(object)
    return shifted
