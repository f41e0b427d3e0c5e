"""Generated days of traffic for the example site, each with a surge and a link failure."""

from datetime import UTC, datetime

import numpy as np

from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.series import Timeline
from trunkline.model.traffic import Traffic
from trunkline.model.trunk_keys import keys_of
from trunkline.replay.failures import Failure

_SURGE_CLASS, _SURGE_FACTOR, _SURGE_HOURS = "BE", 2.0, (12, 15)
_SURGES_TO = ("Madrid", "Milan", "Manchester", "Berlin", "Dublin")
_FAILURE_HOURS = (18, 20)
# The site can do without each of these. They are many, because a link that fails again within
# an hour is held down for longer, and the live demo has a dozen days in an hour.
_FAILING = (
    "London-Paris",
    "Frankfurt-Zurich",
    "Hamburg-Berlin",
    "Amsterdam-Frankfurt",
    "Milan-Marseille",
    "Frankfurt-Prague",
    "Paris-Brussels",
    "Copenhagen-Stockholm",
    "Paris-Frankfurt",
    "Vienna-Milan",
    "London-Brussels",
    "Paris-Zurich",
    "Berlin-Prague",
    "Brussels-Frankfurt",
    "Brussels-Amsterdam",
)
_MIDNIGHT_S = datetime(2027, 1, 4, tzinfo=UTC).timestamp()
_SEED, _NOISE = 1, 0.04
_BUSY_HOUR, _QUIETEST, _BUSIEST = 16, 0.35, 0.95
_RAMP_HOURS = 0.5

SAMPLES_PER_HOUR = 12
SURGE_START_S = _MIDNIGHT_S + 3600 * _SURGE_HOURS[0]
SURGE_END = f"{_SURGE_HOURS[1]}:00"


def surge_text(number: int = 0) -> str:
    traffic = f"{_SURGE_CLASS} traffic to {_surge_to(number)}"
    return f"{traffic} starts to climb to {_SURGE_FACTOR:g} times its usual rate"


def example_day(network: Network, demands: Demands, number: int = 0) -> tuple[Traffic, Failure]:
    """Each `number` has its own noise, surge and failing link, on the same date."""
    trunks = demands.trunks_in()
    keys, hours = keys_of(network, trunks), np.arange(24 * SAMPLES_PER_HOUR) / SAMPLES_PER_HOUR
    wave = (1 + np.cos((hours - _BUSY_HOUR) * 2 * np.pi / 24)) / 2
    mbps = np.outer(_QUIETEST + (_BUSIEST - _QUIETEST) * wave, trunks.bandwidth_mbps)
    mbps *= np.random.default_rng(_SEED + number).lognormal(0, _NOISE, mbps.shape)
    inside = np.minimum(hours - _SURGE_HOURS[0], _SURGE_HOURS[1] - hours)
    surge = 1 + (_SURGE_FACTOR - 1) * np.clip(inside / _RAMP_HOURS, 0, 1)
    mbps[:, [key[1:] == (_surge_to(number), _SURGE_CLASS) for key in keys]] *= surge[:, None]
    one, other = _FAILING[number % len(_FAILING)].split("-")
    links = frozenset((f"{one}->{other}", f"{other}->{one}"))
    failure = Failure(links, *(_MIDNIGHT_S + 3600 * hour for hour in _FAILURE_HOURS))
    return Traffic(Timeline(_MIDNIGHT_S + 3600 * hours), keys, mbps), failure


def _surge_to(number: int) -> str:
    return _SURGES_TO[number % len(_SURGES_TO)]
