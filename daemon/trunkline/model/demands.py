"""The traffic forecast: rows as the user gave them, and the trunks they add up to."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.calendar import DEFAULT_PERIOD
from trunkline.model.classes import in_service_order

EVERY_PERIOD = -1


@dataclass(frozen=True, eq=False)
class Trunks:
    """Traffic as columns. Nodes index the network; a missing limit is infinite."""

    classes: tuple[str, ...]
    """Canonical names in service order, which `traffic_class` indexes."""
    source: Ints
    target: Ints
    traffic_class: Ints
    bandwidth_mbps: Floats
    max_bandwidth_mbps: Floats
    """Equal to the bandwidth where the input gives none."""
    max_delay_ms: Floats
    max_loss: Floats
    max_hops: Floats

    def __len__(self) -> int:
        return len(self.source)

    def with_classes(self, more: Iterable[str]) -> "Trunks":
        """The same traffic, with classes that none of it belongs to."""
        classes = in_service_order([*self.classes, *more])
        if classes == self.classes:
            return self
        moved_to = np.array([classes.index(name) for name in self.classes], np.int64)
        return replace(self, classes=classes, traffic_class=moved_to[self.traffic_class])

    @staticmethod
    def unconstrained(
        classes: tuple[str, ...], source: Ints, target: Ints, traffic_class: Ints, bandwidth: Floats
    ) -> "Trunks":
        free = np.full(len(source), np.inf)
        return Trunks(
            classes, source, target, traffic_class, bandwidth, bandwidth, free, free, free
        )


@dataclass(frozen=True)
class NamedPeriod:
    """A period that demands refer to, with the place of its first use for error messages."""

    name: str
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Demands:
    rows: Trunks
    """May repeat a trunk, and may hold zero and self demands."""
    period: Ints
    """Per row, an index into `periods` or EVERY_PERIOD."""
    periods: tuple[NamedPeriod, ...] = ()

    @staticmethod
    def always(rows: Trunks) -> "Demands":
        return Demands(rows, np.full(len(rows), EVERY_PERIOD, dtype=np.int64))

    def trunks_in(self, period: str = DEFAULT_PERIOD) -> Trunks:
        """One trunk per ingress, egress and class, in that order, with the tightest limits.

        Zero and self demands need no LSP and are left out.
        """
        rows = self.rows
        wanted = period.casefold()
        named = [index for index, one in enumerate(self.periods) if one.name.casefold() == wanted]
        holds = np.isin(self.period, [EVERY_PERIOD, *named])
        kept = np.flatnonzero(holds & (rows.source != rows.target) & (rows.bandwidth_mbps > 0))
        pair = rows.source * (int(rows.target.max(initial=0)) + 1) + rows.target
        key = (pair * len(rows.classes) + rows.traffic_class)[kept]
        order = np.argsort(key, kind="stable")
        kept = kept[order]
        starts = np.flatnonzero(np.diff(key[order], prepend=-1))
        first = kept[starts]

        def merged(combine: np.ufunc, column: Floats) -> Floats:
            if len(starts) == len(kept):
                return column[kept]
            combined: Floats = combine.reduceat(column[kept], starts)
            return combined

        return Trunks(
            rows.classes,
            rows.source[first],
            rows.target[first],
            rows.traffic_class[first],
            merged(np.add, rows.bandwidth_mbps),
            merged(np.add, rows.max_bandwidth_mbps),
            merged(np.minimum, rows.max_delay_ms),
            merged(np.minimum, rows.max_loss),
            merged(np.minimum, rows.max_hops),
        )
