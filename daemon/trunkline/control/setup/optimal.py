"""The decision processes of the two layers, in which traffic is a count of equal requests.

Requests arrive at rate lambda until there are `most`, and each leaves at rate mu.
"""

import math
from functools import lru_cache

import numpy as np

from trunkline.control.setup.pairs import Pair, Route, Terms, lightpaths_for
from trunkline.control.setup.thresholds import exceeds
from trunkline.control.setup.value_iteration import Jump, least_costs
from trunkline.model.arrays import Bools, Floats, Ints

MAX_REQUESTS = 48
"""In one pair's model, which then has 41,650 states at the MPLS layer."""
_STEP = 8


class TooManyStatesError(Exception):
    pass


def lsp_outlook(terms: Terms, pair: Pair, hops: int) -> tuple[float, float]:
    """The expected cost of doing nothing, and of a direct LSP for just the pair's traffic."""
    direct, routed = _count(terms, pair.direct_mbps), _count(terms, pair.routed_mbps)
    size = direct + _count(terms, pair.lsp_mbps - pair.direct_mbps)
    total = direct + routed
    values = lsp_values(terms, hops, _most(terms, max(size, total)))
    resized = terms.costs.lsp_signalling(hops) + values[total, total, 0]
    return float(values[size, direct, routed]), float(resized)


def lightpath_pays(terms: Terms, pair: Pair, route: Route) -> bool:
    """Whether an LSP for all the pair's traffic should get its first lightpath."""
    if route.wavelength_mbps is None:
        return False
    total = _count(terms, pair.traffic_mbps)
    values = lightpath_values(terms, route.fibres, route.wavelength_mbps, _most(terms, total))
    needed = lightpaths_for(pair.traffic_mbps, route.wavelength_mbps)
    lit = needed * terms.costs.lightpath_signalling(route.fibres) + values[1, total]
    return exceeds(float(values[0, total]), float(lit))


def lsp_values(terms: Terms, hops: int, most: int) -> Floats:
    """By the LSP's size, the requests on it and those on default LSPs.

    The bandwidth cost (5) is left out, since no decision changes it.
    """
    solutions = _lsp_solutions(terms)
    if (hops, most) not in solutions:
        solutions[hops, most] = _solve_lsp_layer(terms, hops, most)
    return solutions[hops, most]


@lru_cache(maxsize=32)
def _lsp_solutions(terms: Terms) -> dict[tuple[int, int], Floats]:
    """Kept whole, or a run over paths of many lengths would solve each again and again."""
    return {}


def _solve_lsp_layer(terms: Terms, hops: int, most: int) -> Floats:
    grid = np.indices((most + 1,) * 3)
    possible = (grid[1] <= grid[0]) & (grid[1] + grid[2] <= most)
    size, direct, routed = grid[:, possible]
    index = np.zeros(possible.shape, np.int64)
    index[possible] = np.arange(len(size))
    fee = terms.costs.lsp_signalling(hops)

    def jump(rate: Floats, on_lsp: Ints, on_path: Ints, free: Bools) -> Jump:
        on_lsp, on_path = np.where(rate > 0, [on_lsp, on_path], [direct, routed])
        total = on_lsp + on_path
        torn_down = (total == 0) & (size > 0)
        idle, idle_fee = np.where(torn_down, 0, index[size, on_lsp, on_path]), fee * torn_down
        active = np.where(free, index[total, total, 0], idle)
        return Jump(rate, idle, idle_fee, active, np.where(free, fee, idle_fee))

    rates, fits = terms.rates, direct < size
    jumps = [
        jump(rates.arrival * (direct + routed < most), direct + fits, routed + ~fits, ~fits),
        jump(rates.departure * direct, direct - 1, routed, routed > 0),
        jump(rates.departure * routed, direct, routed - 1, np.zeros(len(size), bool)),
    ]
    switching = terms.costs.packet_switching
    running = terms.request_mbps * (direct * switching(hops, 1) + routed * switching(hops, hops))
    values: Floats = least_costs(running, jumps, _discount(terms))[index]
    return values


@lru_cache(maxsize=4096)
def lightpath_values(terms: Terms, fibres: int, wavelength_mbps: float, most: int) -> Floats:
    """By whether the pair has lightpaths, and its requests. The transitions are table I."""
    costs, rates = terms.costs, terms.rates
    lit, count = np.indices((2, most + 1)).reshape(2, -1)
    needed = np.array(
        [lightpaths_for(n * terms.request_mbps, wavelength_mbps) for n in range(most + 1)]
    )
    held = lit * needed[count]

    def outcome(now_lit: Ints, now: Ints) -> tuple[Ints, Floats]:
        changes = np.abs(now_lit * needed[now] - held)
        return now_lit * (now > 0) * (most + 1) + now, changes * costs.lightpath_signalling(fibres)

    more, fewer = np.minimum(count + 1, most), np.maximum(count - 1, 0)
    arriving, leaving = np.array([rates.arrival * (count < most), rates.departure * count], float)
    jumps = [
        Jump(arriving, *outcome(lit, more), *outcome(lit | 1, more)),
        Jump(leaving, *outcome(lit, fewer), *outcome(lit, fewer)),
    ]
    switching = np.where(
        lit, costs.optical_switching(fibres, 1), costs.optical_switching(fibres, fibres)
    )
    running = count * terms.request_mbps * switching + held * costs.c_cap * wavelength_mbps * fibres
    return least_costs(running, jumps, _discount(terms)).reshape(2, -1)


def _discount(terms: Terms) -> float:
    """At most a million events ahead, or rounding would swamp the gain from one decision."""
    return max(terms.rates.discount, 1e-6 * terms.rates.total)


def _count(terms: Terms, mbps: float) -> int:
    return round(mbps / terms.request_mbps)


def _most(terms: Terms, present: int) -> int:
    """A bound that the pair seldom reaches, in steps so that solutions are reused."""
    rates = terms.rates
    load = rates.arrival / rates.departure
    # Where requests stay for very long, the discount hides the time by which they pile up.
    expected = min(load, present + 5 * rates.arrival / rates.discount)
    most = max(expected + 4 * math.sqrt(expected), present) + 4
    if most > MAX_REQUESTS:
        raise TooManyStatesError
    return _STEP * math.ceil(most / _STEP)
