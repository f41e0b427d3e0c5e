"""The history of trunk rates, stored bucket by bucket."""

from contextlib import suppress
from datetime import datetime

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.history import SPAN_S, Bucket, History
from trunkline.model.measurements import TrunkKey
from trunkline.model.rates import Rates
from trunkline.model.wording import counted
from trunkline.monitoring.monitor import Monitor
from trunkline.service.journal import Journal
from trunkline.service.store import controllers
from trunkline.service.store.database import StorageError
from trunkline.service.store.decisions import Decision, Kind


class TrafficHistory:
    """Estimates stay out: they are fitted to the forecast, and would only confirm it."""

    def __init__(self, journal: Journal) -> None:
        self._journal, stored, damaged = journal, [], 0
        with journal.database.reading() as connection:
            for record in controllers.history_records(connection):
                try:
                    stored.append(Bucket.from_record(record))
                except ValueError:
                    damaged += 1
        if damaged:
            text = f"Left {counted(damaged, 'unreadable sample')} out of the history."
            journal.note(Decision(Kind.MONITORING, text, "start"))
        self._history = History(stored)
        self._buckets = self._history.buckets()
        self._taken: tuple[tuple[TrunkKey, ...], Floats] = (), np.zeros(0)

    def recent(self, now: datetime) -> tuple[Bucket, ...]:
        """For any thread. The history itself forgets only as new samples come."""
        return tuple(one for one in self._buckets if one.start_s >= now.timestamp() - SPAN_S)

    def take(self, monitor: Monitor, now: datetime) -> Rates:
        """Adds the readings that have come since the last call, and returns them."""
        (rates, ends), (keys, taken) = monitor.trunk_rates(now), self._taken
        self._taken = rates.keys, ends
        mbps = np.where(ends == taken, np.nan, rates.mbps) if keys == rates.keys else rates.mbps
        if not np.isnan(mbps).all():
            self._add(now, rates.keys, mbps)
        return Rates(rates.keys, mbps)

    def _add(self, now: datetime, keys: tuple[TrunkKey, ...], mbps: Floats) -> None:
        closed = self._history.add(now, keys, mbps)
        self._buckets = self._history.buckets()
        if closed:
            first_s = self._buckets[0].start_s
            with suppress(StorageError), self._journal.recording() as transaction:
                record = closed.record()
                controllers.add_to_history(transaction.connection, closed.start_s, record, first_s)
