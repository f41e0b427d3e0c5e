"""Keeps the latest readings and the health of every source. Any thread may call it."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.network import Network
from trunkline.monitoring.catalog import Catalog
from trunkline.monitoring.health import Health, State
from trunkline.monitoring.latest import END, START, VALUE, Latest, is_fresh
from trunkline.monitoring.readings import Kind, Readings, Receipt, Source
from trunkline.monitoring.screening import screened

_NOTHING = Latest(np.empty(0, np.int64), np.empty((3, 0)))
_SOURCES = list(Source)


@dataclass(frozen=True)
class Shown:
    names: dict[str, str]
    """By `link`, `class`, `from` and `to`."""
    value: float | None
    """Mbit/s. A status is 1 for up, 0 for down and None for unknown."""
    source: Source
    time: datetime
    interval_s: float
    age_s: float
    stale: bool


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The hub at one moment. It never changes, so reading it needs no lock."""

    catalog: Catalog
    tables: dict[tuple[Kind, Source], Latest]
    lifetime_s: float
    arrivals: int = 0
    """How often readings were taken in."""

    def codes(self, kind: Kind) -> Ints:
        """Of all that has a reading, in order."""
        held = [table.codes for (of, _), table in self.tables.items() if of is kind]
        return held[0] if len(held) == 1 else np.unique(np.concatenate([_NOTHING.codes, *held]))

    def count_fresh(self, now: datetime) -> int:
        ends = (table.rows[END] for table in self.tables.values())
        return sum(int(is_fresh(end, now.timestamp(), self.lifetime_s).sum()) for end in ends)

    def fresh(self, kind: Kind, codes: Ints, now: datetime) -> Floats:
        """VALUE, START and END per code, with NaN for what is stale or unknown."""
        rows, _ = self._chosen(kind, codes, now.timestamp())
        return np.where(is_fresh(rows[END], now.timestamp(), self.lifetime_s), rows, np.nan)

    def view(self, kind: Kind, now: datetime, offset: int, limit: int) -> tuple[int, list[Shown]]:
        every = self.codes(kind)
        codes, at = every[offset : offset + limit], now.timestamp()
        rows, sources = self._chosen(kind, codes, at)
        fresh = is_fresh(rows[END], at, self.lifetime_s)
        return len(every), [
            Shown(
                self.catalog.names(kind, codes[row]),
                None if np.isnan(value) else value,
                _SOURCES[sources[row]],
                datetime.fromtimestamp(end, UTC),
                end - start,
                max(at - end, 0.0),
                not fresh[row],
            )
            for row, (value, start, end) in enumerate(rows[[VALUE, START, END]].T.tolist())
        ]

    def _chosen(self, kind: Kind, codes: Ints, now: float) -> tuple[Floats, Ints]:
        """The first source that is fresh, or else the newest. Of statuses, down beats up."""
        chosen, sources = np.full((3, len(codes)), np.nan), np.zeros(len(codes), np.int64)
        for rank, source in enumerate(_SOURCES):
            if (table := self.tables.get((kind, source))) is None:
                continue
            rows = table.look_up(codes)
            fresh = is_fresh(rows[END], now, self.lifetime_s)
            newer = np.isnan(chosen[END]) | (rows[END] > chosen[END])
            better = ~is_fresh(chosen[END], now, self.lifetime_s) & (fresh | newer)
            if kind is Kind.STATUS:
                better |= fresh & (np.isnan(chosen[VALUE]) | (rows[VALUE] < chosen[VALUE]))
            chosen, sources = np.where(better, rows, chosen), np.where(better, rank, sources)
        return chosen, sources


class Hub:
    def __init__(self, lifetime: timedelta) -> None:
        self.snapshot = Snapshot(Catalog(Network((), ()), ()), {}, lifetime.total_seconds())
        self._health: dict[str, Health] = {}
        # Apart, so that asking for health never waits for a large batch.
        self._lock, self._health_lock = threading.Lock(), threading.Lock()

    def use(self, network: Network, classes: tuple[str, ...]) -> Snapshot:
        """Readings follow their names into the new network, and the others are forgotten."""
        with self._lock:
            old = self.snapshot.catalog
            if (network, classes) != (old.network, old.classes):
                new = Catalog(network, classes)
                tables = {
                    (kind, source): Latest.of(new.recoded(kind, table.codes, old), table.rows)
                    for (kind, source), table in self.snapshot.tables.items()
                    if len(table.codes)
                }
                self.snapshot = replace(self.snapshot, catalog=new, tables=tables)
            return self.snapshot

    def record(self, batches: Iterable[Readings], now: datetime) -> Receipt:
        """Readers see all of the batches or none."""
        receipt = Receipt()
        with self._lock:
            tables = dict(self.snapshot.tables)
            for batch in filter(lambda one: len(one.values), batches):
                new, ignored = screened(batch, self.snapshot.catalog)
                key = batch.kind, batch.source
                tables[key], late = tables.get(key, _NOTHING).updated(new, now.timestamp())
                receipt.accepted += len(new.codes) - late
                receipt.late += late
                receipt.ignored += ignored
            arrivals = self.snapshot.arrivals + (receipt.accepted > 0)
            self.snapshot = replace(self.snapshot, tables=tables, arrivals=arrivals)
        return receipt

    def report(self, health: Health) -> None:
        with self._health_lock:
            self._health[health.source] = health

    def forget(self, source: str) -> None:
        with self._health_lock:
            self._health.pop(source, None)

    def health(self, now: datetime) -> list[Health]:
        with self._health_lock:
            reports = sorted(self._health.items())
        return [self._aged(health, now) for _, health in reports]

    def _aged(self, health: Health, now: datetime) -> Health:
        age_s = (now - health.time).total_seconds()
        if age_s <= self.snapshot.lifetime_s or health.state not in (State.OK, State.PARTIAL):
            return health
        sentence = f"{health.source}: nothing has arrived for {age_s:,.0f} s."
        return replace(health, state=State.SILENT, sentence=sentence)
