"""How much of a trunk to move from one path to another."""

EXPONENT = 32
"""The objective is the sum of utilization to this power, which is close to the highest alone."""
TINY, HUGE = 1e-6, 1e6
"""Between these utilizations the power is still a float."""

Side = list[tuple[float, float]]
"""For each link, its utilization and what moving the whole trunk adds to that."""


def level(relieved: Side, loaded: Side, most: float) -> float:
    """The part at which both sides have the same price, by Newton's method."""
    part = 0.0
    for _ in range(3):
        falling, slope_down = _root_price(relieved, part)
        rising, slope_up = _root_price(loaded, part)
        step = (falling - rising) / (slope_up - slope_down)
        previous, part = part, min(max(part + step, 0.0), most)
        if part == most or abs(part - previous) <= 0.1 * part:
            break
    return part


def gain(links: Side, part: float) -> float:
    """The fall of the objective."""
    return sum([at**EXPONENT - _bounded(at + part * slope) ** EXPONENT for at, slope in links])


def _root_price(links: Side, part: float) -> tuple[float, float]:
    """The (EXPONENT - 1)th root of the links' price, which is nearly straight, and its slope."""
    price = bend = 0.0
    for at, slope in links:
        there = _bounded(at + part * slope)
        term = abs(slope) * there ** (EXPONENT - 1)
        price += term
        bend += term * slope / there
    root: float = price ** (1 / (EXPONENT - 1))
    return root, root * bend / price


def _bounded(utilization: float) -> float:
    return TINY if utilization < TINY else utilization if utilization < HUGE else HUGE
