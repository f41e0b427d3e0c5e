"""How a link looks at each utilization. Each step is darker and wider, so hue is never needed."""

import math
from dataclasses import dataclass

DIGITS = 4
"""A utilization is rounded to these, so that a link that is just full is not overloaded."""


@dataclass(frozen=True)
class Look:
    label: str
    color: str
    width: float
    """In pixels."""
    dashes: tuple[float, ...] = ()
    """The lengths of stroke and gap, as multiples of the width."""
    up_to: float | None = None
    """The highest utilization of a band. None for the last one."""


BANDS = (
    Look("0\N{EN DASH}20%", "#9cc7e6", 2.5, up_to=0.2),
    Look("20\N{EN DASH}40%", "#3fabb5", 3.5, up_to=0.4),
    Look("40\N{EN DASH}60%", "#ab7607", 4.5, up_to=0.6),
    Look("60\N{EN DASH}80%", "#b5351b", 5.5, up_to=0.8),
    Look("80\N{EN DASH}100%", "#74124f", 6.5, up_to=1.0),
    Look("Overloaded", "#170b2e", 8, (1.1, 0.3)),
)
DOWN = Look("Down", "#3d4756", 1.5, (5, 3))
UNKNOWN = Look("No reading", "#8a94a3", 2, (1, 2))


def look_of(utilization: float | None, *, up: bool = True) -> Look:
    if not up:
        return DOWN
    if utilization is None or math.isnan(utilization):
        return UNKNOWN
    rounded = round(utilization, DIGITS)
    return next(band for band in BANDS if band.up_to is None or rounded <= band.up_to)
