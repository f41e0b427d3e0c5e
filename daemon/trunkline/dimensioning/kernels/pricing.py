"""What a link costs: the objective's slope, plus augmented-Lagrangian tolls for its limits."""

from trunkline.dimensioning.kernels.barriers import barrier_cost, power, reprice_barrier
from trunkline.dimensioning.kernels.jit import inlined, kernel, routine
from trunkline.dimensioning.kernels.layout import Prices, Record, Records


@inlined
def price(link: Record, shares: Records, index: int, weight: float, lane: int) -> float:
    total: float = weight * link.slope + link.toll
    if link.has_shares:
        total += shares[index, lane].toll
    return total


@inlined
def reprice(terms: Record, link: Record) -> None:
    if terms.pole > 0.0:
        reprice_barrier(terms, link)
        return
    unit = link.per_capacity / terms.reference
    relative = max(link.weighted_load * unit, 0.0)
    if terms.whole_exponent == 2:
        link.curve = 2.0 * terms.scale * unit * unit
        link.slope = 2.0 * terms.scale * unit * relative
    else:
        relative = min(relative, terms.steepest)
        link.slope = terms.scale * terms.exponent * unit * power(relative, terms)
        link.curve = link.slope * (terms.exponent - 1.0) * unit / max(relative, 1e-12)
    toll = link.multiplier + link.stiffness * (link.load * link.per_capacity - terms.level)
    link.toll = max(toll, 0.0)
    link.toll_curve = link.stiffness * link.per_capacity if toll > 0.0 else 0.0


@routine
def reprice_shares(terms: Record, link: Record, shares: Records) -> None:
    """Charge each class for its distance from the nearest loads that the limits allow.

    Those loads keep each class below its maximum, and leave every other class its minimum.
    They are found by lowering all classes that exceed their minimum by one common `cut`.
    """
    rate = link.stiffness * link.per_capacity
    swell = 1.0 + terms.margin
    cut = 0.0
    while True:
        excess, falling, next_kink = -link.capacity, 0, 1e300
        for lane in range(len(shares)):
            share = shares[lane]
            wish = share.load * swell + share.multiplier / rate
            if cut < wish - share.maximum:
                excess += share.maximum
                next_kink = min(next_kink, wish - share.maximum)
            elif cut < wish - share.minimum:
                excess += wish - cut
                falling += 1
                next_kink = min(next_kink, wish - share.minimum)
            else:
                excess += share.minimum
        if excess <= 0.0 or next_kink == 1e300:
            break
        if excess <= falling * (next_kink - cut):
            cut += excess / falling
            break
        cut = next_kink
    for lane in range(len(shares)):
        share = shares[lane]
        wish = share.load * swell + share.multiplier / rate
        over = max(wish - share.maximum, min(cut, wish - share.minimum), 0.0)
        share.toll = rate * over
        share.toll_curve = rate if over > 0.0 else 0.0


@inlined
def carry(
    terms: Record, link: Record, shares: Records, index: int, trunk: Record, amount: float
) -> None:
    """Add `amount` of a trunk's traffic to a link."""
    link.load += amount
    link.weighted_load += amount * trunk.weight
    reprice(terms, link)
    if link.has_shares:
        shares[index, trunk.lane].load += amount
        reprice_shares(terms, link, shares[index])


@inlined
def link_cost(terms: Record, link: Record, shares: Records, index: int) -> float:
    """The function whose derivative `price` is."""
    squares = link.toll**2
    if link.has_shares:
        for lane in range(shares.shape[1]):
            squares += shares[index, lane].toll ** 2
    penalty = 0.5 * squares * link.capacity / link.stiffness
    if terms.pole > 0.0:
        return float(link.slope * link.weighted_load + barrier_cost(terms, link) + penalty)
    return float(link.slope * link.weighted_load / terms.exponent + penalty)


@routine
def _float_level(terms: Record, links: Records) -> None:
    """Set the level at which the tolls on all capacity add up to one: MinMax's optimum in it."""
    level = -1e300
    for _ in range(64):
        offset, rate = -1.0, 0.0
        for index in range(len(links)):
            link = links[index]
            toll_at_zero = link.multiplier + link.stiffness * link.load * link.per_capacity
            if toll_at_zero > link.stiffness * level:
                offset += link.capacity * toll_at_zero
                rate += link.capacity * link.stiffness
        if rate == 0.0 or offset / rate <= level:
            break
        level = offset / rate
    terms.level = level


@kernel
def update_prices(prices: Prices, step: float) -> None:
    """Reprice every link, after moving each multiplier `step` of the way to its toll."""
    terms, links, shares = prices.terms[0], prices.links, prices.shares
    for stepping in range(2):
        if terms.floating and not stepping:
            _float_level(terms, links)
        for index in range(len(links)):
            link = links[index]
            if stepping:
                link.multiplier += step * (link.toll - link.multiplier)
            reprice(terms, link)
            if link.has_shares:
                if stepping:
                    for lane in range(shares.shape[1]):
                        share = shares[index, lane]
                        share.multiplier += step * (share.toll - share.multiplier)
                reprice_shares(terms, link, shares[index])
        if step == 0.0:
            break
