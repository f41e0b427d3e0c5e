"""A generated day of traffic for the example site, with a surge and a link failure."""

from datetime import UTC, datetime

import numpy as np

from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.series import Timeline
from trunkline.model.traffic import Traffic
from trunkline.model.trunk_keys import keys_of
from trunkline.replay.failures import Failure

_SURGE_TO, _SURGE_CLASS, _SURGE_FACTOR, _SURGE_HOURS = "Madrid", "BE", 2.0, (12, 15)
_FAILED_LINKS, _FAILURE_HOURS = frozenset(("London->Paris", "Paris->London")), (18, 20)
_MIDNIGHT_S = datetime(2027, 1, 4, tzinfo=UTC).timestamp()
_SAMPLES_PER_HOUR, _SEED, _NOISE = 12, 1, 0.04
_BUSY_HOUR, _QUIETEST, _BUSIEST = 16, 0.35, 0.95
_RAMP_HOURS = 0.5

SURGE_START_S = _MIDNIGHT_S + 3600 * _SURGE_HOURS[0]
SURGE = (
    f"{_SURGE_CLASS} traffic to {_SURGE_TO} starts to climb to {_SURGE_FACTOR:g} times its usual "
    f"rate, and is back at {_SURGE_HOURS[1]}:00."
)


def example_day(network: Network, demands: Demands) -> tuple[Traffic, Failure]:
    trunks = demands.trunks_in()
    keys, hours = keys_of(network, trunks), np.arange(24 * _SAMPLES_PER_HOUR) / _SAMPLES_PER_HOUR
    wave = (1 + np.cos((hours - _BUSY_HOUR) * 2 * np.pi / 24)) / 2
    mbps = np.outer(_QUIETEST + (_BUSIEST - _QUIETEST) * wave, trunks.bandwidth_mbps)
    mbps *= np.random.default_rng(_SEED).lognormal(0, _NOISE, mbps.shape)
    inside = np.minimum(hours - _SURGE_HOURS[0], _SURGE_HOURS[1] - hours)
    surge = 1 + (_SURGE_FACTOR - 1) * np.clip(inside / _RAMP_HOURS, 0, 1)
    mbps[:, [key[1:] == (_SURGE_TO, _SURGE_CLASS) for key in keys]] *= surge[:, None]
    failure = Failure(_FAILED_LINKS, *(_MIDNIGHT_S + 3600 * hour for hour in _FAILURE_HOURS))
    return Traffic(Timeline(_MIDNIGHT_S + 3600 * hours), keys, mbps), failure
