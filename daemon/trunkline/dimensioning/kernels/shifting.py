"""Moving one trunk's traffic among its paths."""

import numpy as np

from trunkline.dimensioning.kernels.jit import inlined, routine
from trunkline.dimensioning.kernels.layout import NONE, Pool, Prices, Record
from trunkline.dimensioning.kernels.pricing import carry, link_cost, price


@inlined
def path_price(prices: Prices, pool: Pool, trunk: Record, path: Record) -> float:
    if path.length == 0:
        terms = prices.terms[0]
        return float(terms.drop_price + terms.drop_slope * path.flow / trunk.demand)
    total = 0.0
    for position in range(path.start, path.start + path.length):
        index = pool.hops[position]
        total += price(prices.links[index], prices.shares, index, trunk.weight, trunk.lane)
    return total


@inlined
def _list_differences(pool: Pool, source: Record, sink: Record) -> tuple[int, int]:
    """Fill `changed` with the links of `source` alone, then those of `sink` alone."""
    usage = pool.usage[0]
    usage.stamp += 1
    stamp, count = usage.stamp, 0
    for position in range(sink.start, sink.start + sink.length):
        pool.mark[pool.hops[position]] = stamp
    for position in range(source.start, source.start + source.length):
        index = pool.hops[position]
        pool.changed[count] = index
        count += pool.mark[index] != stamp
        pool.mark[index] = 0
    losing = count
    for position in range(sink.start, sink.start + sink.length):
        index = pool.hops[position]
        pool.changed[count] = index
        count += pool.mark[index] == stamp
    return losing, count


@routine
def shift(
    prices: Prices, pool: Pool, trunk: Record, source: Record, sink: Record, least: float
) -> None:
    """Move the best amount from `source` to `sink`: Newton steps, kept inside a bracket.

    With `least` above zero, each path is left with nothing or at least that much.
    """
    terms, links, shares = prices.terms[0], prices.links, prices.shares
    losing, count = _list_differences(pool, source, sink)
    drop_rate = terms.drop_slope / trunk.demand
    drop_sign = 1.0 if sink.length == 0 else -1.0 if source.length == 0 else 0.0
    drop_price = terms.drop_price + drop_rate * (sink.flow if sink.length == 0 else source.flow)

    moved, amount, low, high = 0.0, 0.0, 0.0, np.inf
    first_slope, other, best, best_cost = 0.0, 0.0, 0.0, 0.0
    # After the search come, where needed, the two allowed amounts around its result.
    searching, trials = True, 0
    for attempt in range(64):
        slope = drop_sign * (drop_price + drop_sign * drop_rate * amount)
        curve = drop_sign * drop_sign * drop_rate
        cost = drop_sign * amount * (drop_price + 0.5 * drop_sign * drop_rate * amount)
        for position in range(count):
            index = pool.changed[position]
            link = links[index]
            sign = -1.0 if position < losing else 1.0
            if attempt:
                carry(terms, link, shares, index, trunk, sign * (amount - moved))
            slope += sign * price(link, shares, index, trunk.weight, trunk.lane)
            curve += trunk.weight**2 * link.curve + link.toll_curve
            if link.has_shares:
                curve += shares[index, trunk.lane].toll_curve
            if not searching:
                cost += link_cost(terms, link, shares, index)
        moved = amount

        if not searching:
            trials += 1
            if trials == 1:
                best, best_cost, amount = amount, cost, other
            elif trials == 2 and best_cost <= cost:
                amount = best
            else:
                break
            continue
        if attempt == 0:
            first_slope = slope
            if slope >= 0.0:
                return
        if slope > 0.0:
            high = amount
        else:
            low = amount
        at_end = slope <= 0.0 and amount == source.flow
        if not (at_end or 0.25 * first_slope <= slope <= -0.05 * first_slope or attempt == 48):
            step = amount - slope / curve if curve > 0.0 else np.inf
            if high == np.inf:
                amount = min(step, source.flow)
            elif low < step < high and attempt % 4 != 3:
                amount = step
            else:
                amount = 0.5 * (low + high)
            if abs(amount - moved) > 1e-14 * trunk.demand or amount == source.flow:
                continue
            amount = moved
        smallest, largest = least - sink.flow, source.flow - least
        if amount == source.flow or amount == 0.0 or smallest <= amount <= largest:
            break
        searching = False
        if least == np.inf or smallest > largest or largest < 0.0:
            amount, other = 0.0, source.flow
        elif amount < smallest:
            amount, other = 0.0, smallest
        else:
            amount, other = largest, source.flow
    source.flow -= moved
    sink.flow += moved


@inlined
def paths_in_use(pool: Pool, trunk: Record) -> int:
    count, at = 0, trunk.first_path
    while at != NONE:
        path = pool.paths[at]
        count += path.flow > 0.0 and path.length > 0
        at = path.next
    return count


@inlined
def crumb_limit(terms: Record, trunk: Record) -> float:
    return float(max(terms.crumb_share * trunk.demand, terms.crumb_size))


@routine
def equalize(prices: Prices, pool: Pool, trunk: Record) -> int:
    """The gradient projection step: shift from each dearer path toward the cheapest.

    Returns the number of paths in use if traffic had to move, else 1 for a split trunk, else 0.
    """
    terms = prices.terms[0]
    cheapest, lowest, highest, used = NONE, np.inf, 0.0, 0
    at = trunk.first_path
    while at != NONE:
        path = pool.paths[at]
        cost = path_price(prices, pool, trunk, path)
        if cost < lowest:
            cheapest, lowest = at, cost
        if path.flow > 0.0:
            highest = max(highest, cost)
            used += 1
        at = path.next
    if not highest - lowest > terms.least_gain:
        return 1 if used > 1 else 0
    sink = pool.paths[cheapest]
    at = trunk.first_path
    while at != NONE:
        path = pool.paths[at]
        if at != cheapest and path.flow > 0.0:
            least = 0.0
            if trunk.rank < terms.discrete_below and sink.length:
                if sink.flow > 0.0 or paths_in_use(pool, trunk) < trunk.max_paths:
                    least = crumb_limit(terms, trunk)
                elif path.length:
                    least = np.inf
                else:
                    least = -1.0  # Unplaced demand cannot open one path more.
            if least >= 0.0:
                shift(prices, pool, trunk, path, sink, least)
        at = path.next
    return used
