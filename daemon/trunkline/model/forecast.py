"""Each period's forecast: a percentile of the rates that were seen in that period."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.calendar import Calendar
from trunkline.model.demands import Demands
from trunkline.model.history import Bucket
from trunkline.model.network import Network
from trunkline.model.rates import Rates, laid_over
from trunkline.model.traffic import ClassSplit, Traffic
from trunkline.model.trunk_keys import places

DEFAULT_PERCENTILE = 95.0
FEWEST_SAMPLES = 12
"""With fewer in a period, a trunk keeps its configured figure there."""

_CELLS_AT_ONCE = 2**21

_Figures = dict[str, tuple[Floats, Ints]]
"""Per period: each column's percentile, and the number of its samples in that period."""


def forecast_from_history(
    network: Network,
    configured: Demands,
    calendar: Calendar,
    buckets: Sequence[Bucket],
    percentile: float = DEFAULT_PERCENTILE,
) -> Demands:
    """A bucket is one sample, and belongs to the period in which it starts."""
    rosters = {names: one.trunk_keys() for names, one in {x.names: x for x in buckets}.items()}
    keys = tuple(dict.fromkeys(key for roster in rosters.values() for key in roster))
    place = {names: places(keys, roster) for names, roster in rosters.items()}

    def rates(columns: slice) -> Floats:
        block = np.full((len(buckets), len(keys[columns])), np.nan)
        for row, bucket in zip(block, buckets, strict=True):
            wanted = place[bucket.names][columns]
            row[wanted >= 0] = bucket.mbps[wanted[wanted >= 0]]
        return block

    starts = (datetime.fromtimestamp(bucket.start_s, UTC) for bucket in buckets)
    periods = [calendar.situation_at(start).period for start in starts]
    figures = _by_period(rates, len(keys), periods, calendar, percentile)
    found = {
        period: Rates(keys, mbps, samples < FEWEST_SAMPLES)
        for period, (mbps, samples) in figures.items()
    }
    return laid_over(network, configured, calendar, found)


def forecast_from_traffic(
    network: Network,
    configured: Demands,
    calendar: Calendar,
    traffic: Traffic,
    percentile: float = DEFAULT_PERCENTILE,
) -> Demands:
    split, periods = ClassSplit(network, traffic.keys, configured), traffic.periods(calendar)
    figures = _by_period(
        lambda columns: traffic.mbps[:, columns], len(traffic.keys), periods, calendar, percentile
    )
    found = {
        period: Rates(split.keys, split.rates(mbps, period), samples[split.column] < FEWEST_SAMPLES)
        for period, (mbps, samples) in figures.items()
    }
    return laid_over(network, configured, calendar, found)


def _by_period(
    rates: Callable[[slice], Floats],
    columns: int,
    periods: Sequence[str],
    calendar: Calendar,
    percentile: float,
) -> _Figures:
    """A column with no sample in a period gets its percentile over all periods."""
    names = dict.fromkeys(stretch.period for stretch in calendar.week)
    figures = {name: (np.empty(columns), np.empty(columns, np.int64)) for name in names}
    period_of = np.array(periods, object)
    at_once = max(1, _CELLS_AT_ONCE // max(1, len(periods)))
    for first in range(0, columns, at_once):
        chosen = slice(first, first + at_once)
        block = rates(chosen)
        for name, (mbps, samples) in figures.items():
            mbps[chosen], samples[chosen] = _percentiles(block[period_of == name], percentile)
        if any((samples[chosen] == 0).any() for _, samples in figures.values()):
            overall, _ = _percentiles(block, percentile)
            for mbps, samples in figures.values():
                mbps[chosen] = np.where(samples[chosen] > 0, mbps[chosen], overall)
    return figures


def _percentiles(block: Floats, percentile: float) -> tuple[Floats, Ints]:
    """As numpy's nanpercentile, which loops over the columns in Python."""
    count = np.count_nonzero(~np.isnan(block), axis=0)
    if not len(block):
        return np.full(block.shape[1], np.nan), count
    ordered, columns = np.sort(block, axis=0), np.arange(block.shape[1])
    rank = np.maximum(count - 1, 0) * percentile / 100
    low, high = (ordered[edge(rank).astype(int), columns] for edge in (np.floor, np.ceil))
    # To the bit per second, which keeps the noise of arithmetic out of a demands file.
    return np.round(low + (high - low) * (rank % 1), 6), count
