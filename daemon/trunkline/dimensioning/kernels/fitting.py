"""The last step under overload: cut what still exceeds a limit, and fill what is left free."""

import numpy as np

from trunkline.dimensioning.kernels.jit import inlined, kernel
from trunkline.dimensioning.kernels.layout import NEGLIGIBLE, NONE, Pool, Prices, Record, Traffic
from trunkline.dimensioning.kernels.pooling import load_path
from trunkline.dimensioning.kernels.shifting import paths_in_use
from trunkline.model.arrays import Floats, Ints


@inlined
def _room(prices: Prices, pool: Pool, trunk: Record, path: Record) -> float:
    """How much more the path can take; negative if it must lose some. Rounding counts as none."""
    least = np.inf
    for position in range(path.start, path.start + path.length):
        index = pool.hops[position]
        link = prices.links[index]
        room = link.capacity - link.load
        if link.has_shares:
            own = prices.shares[index, trunk.lane]
            for lane in range(prices.shares.shape[1]):
                if lane != trunk.lane:
                    other = prices.shares[index, lane]
                    room -= max(other.minimum - other.load, 0.0)
            room = min(max(room, own.minimum - own.load), own.maximum - own.load)
        least = min(least, room if abs(room) > 1e-10 * link.capacity else 0.0)
    return least


@kernel
def fit(prices: Prices, traffic: Traffic, pool: Pool, order: Ints, wanted: Floats) -> None:
    """Trim trunks in `order`, then grow them toward `wanted` in the opposite order.

    Afterwards each trunk's demand is what its real paths carry.
    """
    terms = prices.terms[0]
    for step in range(2 * len(order)):
        growing = step >= len(order)
        number = order[2 * len(order) - 1 - step if growing else step]
        trunk = traffic.trunks[number]
        carried, at = 0.0, trunk.first_path
        while at != NONE:
            path = pool.paths[at]
            at = path.next
            if path.length == 0:
                path.flow = 0.0
                continue
            room, change = _room(prices, pool, trunk, path), 0.0
            if growing:
                change = max(min(room, wanted[number] - trunk.demand), 0.0)
                least = max(terms.crumb_size, terms.crumb_share * trunk.demand)
                if path.flow == 0.0 and (
                    change < min(least, wanted[number])
                    or paths_in_use(pool, trunk) >= trunk.max_paths
                ):
                    change = 0.0
                trunk.demand += change
            elif room < 0.0 or trunk.demand < wanted[number] * (1.0 - NEGLIGIBLE):
                least = min(terms.crumb_size, 1e-6 * wanted[number])
                least = max(least, terms.crumb_share * trunk.demand * (1.0 - 1e-9))
                change = min(room, 0.0) if path.flow + min(room, 0.0) >= least else -path.flow
            if change != 0.0:
                load_path(prices, pool, trunk, path, change)
            carried += path.flow
        trunk.demand = carried
