"""A series whose columns are known as trunks of a network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.calendar import Calendar
from trunkline.model.classes import DEFAULT_CLASS
from trunkline.model.demands import Demands
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.series import Timeline
from trunkline.model.trunk_keys import keys_of


@dataclass(frozen=True, eq=False)
class Traffic:
    timeline: Timeline
    keys: tuple[TrunkKey, ...]
    """Per column. An empty class stands for all of a pair's classes together."""
    mbps: Floats
    """Per sample and column. NaN is unknown."""

    @cached_property
    def filled(self) -> Floats:
        """With each unknown rate replaced by the last known one, or else by zero."""
        unknown = np.isnan(self.mbps)
        if not unknown.any():
            return self.mbps
        samples = np.arange(len(self.mbps))[:, None]
        last_known = np.maximum.accumulate(np.where(unknown, 0, samples), axis=0)
        return np.nan_to_num(np.take_along_axis(self.mbps, last_known, axis=0))

    def periods(self, calendar: Calendar) -> list[str]:
        times = map(self.timeline.start, range(len(self.timeline)))
        return [calendar.situation_at(time).period for time in times]


class ClassSplit:
    """Divides columns without a class among the pair's classes, as the demands do."""

    def __init__(self, network: Network, columns: tuple[TrunkKey, ...], demands: Demands) -> None:
        self._network, self._demands = network, demands
        self._overall = self._bandwidths(None)
        classes: dict[tuple[str, str], list[str]] = {}
        for ingress, egress, name in self._overall:
            classes.setdefault((ingress, egress), []).append(name)
        parts = [
            (column, (ingress, egress, name))
            for column, (ingress, egress, given) in enumerate(columns)
            for name in ([given] if given else classes.get((ingress, egress), [DEFAULT_CLASS]))
        ]
        self.keys = tuple(key for _, key in parts)
        self.column: Ints = np.array([column for column, _ in parts], np.int64)
        self._shares: dict[str, Floats] = {}

    def rates(self, column_mbps: Floats, period: str) -> Floats:
        """Per trunk of `keys`."""
        if period not in self._shares:
            shares = np.ones(len(self.keys))
            # A pair without demand in this period is divided as in all periods together.
            for bandwidths in (self._overall, self._bandwidths(period)):
                own = np.array([bandwidths.get(key, 0.0) for key in self.keys])
                total = np.bincount(self.column, own)[self.column]
                np.divide(own, total, out=shares, where=total > 0)
            alone = np.bincount(self.column)[self.column] == 1
            self._shares[period] = np.where(alone, 1.0, shares)
        return column_mbps[self.column] * self._shares[period]

    def _bandwidths(self, period: str | None) -> dict[TrunkKey, float]:
        demands = Demands.always(self._demands.rows) if period is None else self._demands
        trunks = demands.trunks_in(period or "")
        keys = keys_of(self._network, trunks)
        return dict(zip(keys, trunks.bandwidth_mbps.tolist(), strict=True))
