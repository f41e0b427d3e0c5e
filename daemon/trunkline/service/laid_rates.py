"""Which demands a run uses: the configured ones, or forecast or measured rates laid over them.

The rates are kept by name with the plan, so they outlast changes of the network and the policy.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import orjson

from trunkline.configurations import configure
from trunkline.formats.demands_csv import demands_csv_bytes
from trunkline.model.calendar import Calendar
from trunkline.model.demands import Demands
from trunkline.model.forecast import forecast_from_history
from trunkline.model.history import Bucket
from trunkline.model.network import Network
from trunkline.model.rates import Rates, keeping_explicit_lsps, laid_over
from trunkline.model.trunk_keys import keys_of
from trunkline.model.wording import counted
from trunkline.policy import Policy
from trunkline.service.store.files import Role, StoredFile
from trunkline.service.store.plans import DemandSource

_FORMAT = 1


def pack(rates: Mapping[str, Rates], **facts: object) -> StoredFile:
    """`rates` is by period. Unknown ones are left out."""
    periods = {}
    for period, one in rates.items():
        known = np.isfinite(one.mbps)
        keys = list(compress(one.keys, known.tolist()))
        periods[period] = {"trunks": keys, "mbps": one.mbps[known].tolist()}
    content = orjson.dumps({"format": _FORMAT, **facts, "periods": periods})
    return StoredFile.of("rates.json", [content])


def unpack(file: StoredFile) -> tuple[dict[str, Rates], dict[str, Any]]:
    facts = orjson.loads(file.content())
    rates = {
        period: Rates(tuple(map(tuple, one["trunks"])), np.array(one["mbps"], float))
        for period, one in facts.pop("periods").items()
    }
    return rates, facts


class Forecast(NamedTuple):
    buckets: tuple[Bucket, ...]
    percentile: float


class InUse(NamedTuple):
    demands: Demands
    source: DemandSource
    remark: str
    """A sentence for the log, or nothing."""
    files: dict[Role, StoredFile]


@dataclass(frozen=True)
class Overlays:
    """Each lies over the one before."""

    earlier: StoredFile | None = None
    """That of the newest plan."""
    afresh: bool = False
    """Whether to drop it, as a scheduled run does."""
    forecast: Forecast | None = None
    measured: StoredFile | None = None

    def apply(self, network: Network, configured: Demands, policy: Policy) -> InUse:
        rates, facts = unpack(self.earlier) if self.earlier else ({}, {})
        # An overlay may hold nothing but the sizes of AutoSize.
        back = "It is for the configured demands again." if rates else ""
        plain = InUse(configured, "configured", back, {})
        if not (rates or self.forecast or self.measured):
            return plain
        calendar, configurations = configure(network, configured, policy)
        over = hashlib.sha256(demands_csv_bytes(network, configured)).hexdigest()
        demands, source, remark = configured, plain.source, ""
        if rates and not self.afresh and facts["over"] == over:
            demands = laid_over(network, configured, calendar, rates)
            source, remark = facts["source"], facts["remark"]
        if self.forecast:
            buckets, percentile = self.forecast
            demands = forecast_from_history(network, configured, calendar, buckets, percentile)
            samples = counted(len(buckets), "sample")
            source, remark = "forecast", f"It is for percentile {percentile:g} of {samples}."
        if self.measured:
            demands = laid_over(network, demands, calendar, unpack(self.measured)[0])
            source, remark = "measured", "It is for the measured demand."
        rates = _rates_of(network, demands, calendar)
        if pack(rates).digest == pack(_rates_of(network, configured, calendar)).digest:
            return plain
        # The way that later runs will take, so that they arrive at the same basis.
        demands = laid_over(network, configured, calendar, rates)
        demands = keeping_explicit_lsps(network, demands, calendar, configurations)
        files: dict[Role, StoredFile] = {
            "used-demands": StoredFile.of("demands.csv", [demands_csv_bytes(network, demands)]),
            "overlay": pack(rates, over=over, source=source, remark=remark),
        }
        return InUse(demands, source, remark, files)


def _rates_of(network: Network, demands: Demands, calendar: Calendar) -> dict[str, Rates]:
    by_period = {one.period: demands.trunks_in(one.period) for one in calendar.week}
    return {
        period: Rates(keys_of(network, trunks), trunks.bandwidth_mbps)
        for period, trunks in by_period.items()
    }
