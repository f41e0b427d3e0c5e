"""Requests for bandwidth that arrive, stay for a while and leave."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from trunkline.model.setup_costs import SetupRates

MAX_REQUESTS = 200_000
SMALLEST_MBPS = 0.001
LARGEST_MBPS = 1e6


class TimedRequest(NamedTuple):
    """Times are seconds. `source` and `target` index the network's nodes, and differ."""

    time: float
    source: int
    target: int
    mbps: float
    duration: float


def poisson_requests(
    nodes: int,
    pairs: Sequence[tuple[int, int]],
    rates: SetupRates,
    mbps: float,
    count: int,
    seed: int,
) -> list[TimedRequest]:
    """Each of `pairs`, or else every pair of nodes, has Poisson arrivals and exponential stays."""
    draw = random.Random(seed)
    rate = rates.arrival * (len(pairs) or nodes * (nodes - 1))
    requests, time = [], 0.0
    for _ in range(count):
        source, target = draw.choice(pairs) if pairs else draw.sample(range(nodes), 2)
        requests.append(TimedRequest(time, source, target, mbps, draw.expovariate(rates.departure)))
        time += draw.expovariate(rate)
    return requests
