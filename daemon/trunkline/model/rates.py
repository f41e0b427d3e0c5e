"""Lays forecast or measured rates over the configured demands, whose limits stay."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.calendar import DEFAULT_PERIOD, Calendar
from trunkline.model.classes import in_service_order
from trunkline.model.configuration import Configuration
from trunkline.model.demands import EVERY_PERIOD, Demands, NamedPeriod, Trunks
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.trunk_keys import keys_of, places, trunks_named

IDLE_MBPS = 0.001
"""What a configured trunk gets at least, so that it keeps an LSP while it is idle."""

_NUMBERS = ("source", "target", "traffic_class")
_LIMITS = ("max_delay_ms", "max_loss", "max_hops")
_COLUMNS = (*_NUMBERS, "bandwidth_mbps", "max_bandwidth_mbps", *_LIMITS)

NO_DEMANDS = Demands.always(trunks_named(Network((), ()), (), np.zeros(0)))


@dataclass(frozen=True, eq=False)
class Rates:
    keys: tuple[TrunkKey, ...]
    mbps: Floats
    """NaN is unknown."""
    doubtful: Bools | None = None
    """Those that count only for a trunk without a configured figure."""


def laid_over(
    network: Network, configured: Demands, calendar: Calendar, rates: Mapping[str, Rates]
) -> Demands:
    """`rates` is by period. Other periods, and trunks without a rate, keep their figures.

    Rates of nodes that the network lacks are left out.
    """
    named = {one.name.casefold(): one for one in configured.periods}
    for stretch in calendar.week:
        named.setdefault(stretch.period.casefold(), NamedPeriod(stretch.period))
    by_period = {period.casefold(): one for period, one in rates.items()}
    parts = []
    for key in named:
        rows = _rows_in(configured, key)
        parts.append(_merged(network, rows, by_period.get(key, Rates((), np.zeros(0)))))
    if list(named) == [DEFAULT_PERIOD]:
        return Demands.always(parts[0])
    # A row without a period would add to those with one, so every row names its own.
    period = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return Demands(_joined(parts), period, tuple(named.values()))


def keeping_explicit_lsps(
    network: Network, demands: Demands, calendar: Calendar, configured: Sequence[Configuration]
) -> Demands:
    """Keeps for each trunk what its explicit LSPs took from its configured demand.

    Or else a quiet hour would fail their rules, and take their traffic off its path.
    """
    raised = {}
    for period, one in {x.situation.period: x for x in configured}.items():
        if not one.directives.explicit_lsps:
            continue
        least = np.minimum(one.directives.pinned_mbps(), one.trunks.bandwidth_mbps)
        keys, trunks = keys_of(network, one.trunks), demands.trunks_in(period)
        at = places(keys, keys_of(network, trunks))
        is_short = np.append(trunks.bandwidth_mbps, 0.0)[at] < least
        if is_short.any():
            raised[period] = Rates(keys, np.where(is_short, least, np.nan))
    return laid_over(network, demands, calendar, raised) if raised else demands


def _rows_in(demands: Demands, period: str) -> Trunks:
    """Zero rows too, since they may carry the limits of a trunk that is yet to be measured."""
    own = [index for index, one in enumerate(demands.periods) if one.name.casefold() == period]
    return _selected(demands.rows, np.flatnonzero(np.isin(demands.period, [EVERY_PERIOD, *own])))


def _merged(network: Network, rows: Trunks, rates: Rates) -> Trunks:
    nodes = network.node_index
    usable = np.array([a in nodes and b in nodes for a, b, _ in rates.keys], bool)
    known = np.flatnonzero(usable & np.isfinite(rates.mbps))
    seen = trunks_named(network, [rates.keys[at] for at in known.tolist()], rates.mbps[known])
    both = _joined([rows, seen])
    key = (both.source * len(nodes) + both.target) * len(both.classes) + both.traffic_class
    _, first, trunk = np.unique(key, return_index=True, return_inverse=True)
    of_row, of_rate = trunk[: len(rows)], trunk[len(rows) :]

    bandwidth, peak = (
        np.bincount(of_row, column, len(first)).astype(np.float64)
        for column in (rows.bandwidth_mbps, rows.max_bandwidth_mbps)
    )
    peak[peak <= bandwidth] = 0.0
    is_configured = bandwidth[of_rate] > 0
    taken = np.ones(len(known), bool)
    if rates.doubtful is not None:
        taken = ~(rates.doubtful[known] & is_configured)
    bandwidth[of_rate[taken]] = np.maximum(seen.bandwidth_mbps, IDLE_MBPS * is_configured)[taken]

    merged = replace(
        _selected(both, first),
        bandwidth_mbps=bandwidth,
        max_bandwidth_mbps=np.maximum(peak, bandwidth),
    )
    for limit in _LIMITS:
        np.minimum.at(getattr(merged, limit), of_row, getattr(rows, limit))
    return merged


def _selected(trunks: Trunks, chosen: Ints) -> Trunks:
    return replace(trunks, **{name: getattr(trunks, name)[chosen] for name in _COLUMNS})


def _joined(parts: Sequence[Trunks]) -> Trunks:
    classes = in_service_order(name for part in parts for name in part.classes)
    alike = [part.with_classes(classes) for part in parts]
    columns = {name: np.concatenate([getattr(part, name) for part in alike]) for name in _COLUMNS}
    return Trunks(classes, **columns)
