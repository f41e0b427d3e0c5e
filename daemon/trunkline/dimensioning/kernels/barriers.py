"""The toll of a link under Barrier and Queueing, whose cost has a pole at or beyond its capacity.

Charging the cost's own slope would be undefined above the pole, and so steep below it that trunks
could pass each other only in tiny steps. So the cost is put on an `aim`, a utilization that always
lies below the pole, and the usual augmented Lagrangian ties the load to it. The toll then rises no
faster than `stiffness`, and is the cost's slope once the multiplier has settled.
"""

from trunkline.dimensioning.kernels.jit import inlined, routine
from trunkline.dimensioning.kernels.layout import Record

# A Newton step that changes the slope by less than this share is taken along the tangent.
_STRAIGHT = 1e-5


@inlined
def power(base: float, terms: Record) -> float:
    """`base` ^ (exponent - 1)."""
    if terms.whole_exponent == 0:
        return float(base ** (terms.exponent - 1.0))
    result, remaining = 1.0, terms.whole_exponent - 1
    while remaining:
        if remaining & 1:
            result *= base
        base *= base
        remaining >>= 1
    return result


@routine
def reprice_barrier(terms: Record, link: Record) -> None:
    """Find the aim at which the cost's slope equals the toll: Newton steps inside a bracket."""
    give = 1.0 / link.stiffness
    wish = max(link.load * link.per_capacity * (1.0 + terms.margin) + link.multiplier * give, 0.0)
    aim, low, high = link.aim, 0.0, min(wish, terms.pole * (1.0 - 1e-12))
    slope, curve = 0.0, 0.0
    for _ in range(100):
        nearness = 1.0 / (terms.pole - aim)
        grown = link.height * power(terms.pole * nearness, terms) * terms.pole * nearness
        slope, growth = grown - link.height, terms.exponent * nearness
        curve, miss = grown * growth, wish - aim - slope * give
        step = miss / (1.0 + curve * give)
        if abs(step) * growth < _STRAIGHT:
            slope += curve * step
            aim += step
            break
        if miss > 0.0:
            low, high = max(low, aim), min(high, aim + miss)
        else:
            low, high = max(low, aim + miss), min(high, aim)
        trusted = abs(step) * growth < 0.5 or curve * give < 1.0
        if trusted and low <= aim + step <= high:
            aim += step
        else:
            aim = 0.5 * (low + high)
    link.aim = min(aim, terms.pole * (1.0 - 1e-12))
    if aim > 1.0:
        link.toll = link.stiffness * (wish - 1.0)
        link.toll_curve = link.stiffness * link.per_capacity
    else:
        link.toll = min(max(slope, 0.0), link.stiffness * wish)
        link.toll_curve = link.per_capacity / (1.0 / curve + give)


@routine
def barrier_cost(terms: Record, link: Record) -> float:
    """The cost at the aim, but for a constant."""
    aim = min(link.aim, 1.0)
    grown = terms.pole * power(terms.pole / (terms.pole - aim), terms) / (terms.exponent - 1.0)
    return float(link.height * link.capacity * (grown - aim))
