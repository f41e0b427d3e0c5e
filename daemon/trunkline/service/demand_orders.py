"""What the next run owes to the schedule, Redimension and AutoSize, until one succeeds."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from trunkline.model.rates import Rates
from trunkline.service.custody import Custody
from trunkline.service.journal import Journal
from trunkline.service.laid_rates import Forecast, Overlays, pack, unpack
from trunkline.service.sizing.resizing import Resizing
from trunkline.service.store import files
from trunkline.service.store.database import StorageError
from trunkline.service.store.files import StoredFile

_OUTDATED_AFTER = timedelta(hours=1)


class Redimension(NamedTuple):
    rule: str
    time: datetime
    rates: StoredFile

    @staticmethod
    def of(rule: str, time: datetime, period: str, rates: Rates) -> "Redimension":
        return Redimension(rule, time, pack({period: rates}, rule=rule, time=time.isoformat()))


class DemandOrders:
    def __init__(
        self,
        journal: Journal,
        custody: Custody,
        forecast: Callable[[], Forecast | None],
        resizing: Resizing,
    ) -> None:
        self.resizing = resizing
        self._journal, self._custody, self._forecast = journal, custody, forecast
        self.scheduled = False
        self.redimension: Redimension | None = None
        """Whoever sets it holds the custody's lock, and has stored it."""
        with journal.database.reading() as connection:
            file = files.held(connection, "redimension")
        if file:
            facts = unpack(file)[1]
            self.redimension = Redimension(
                facts["rule"], datetime.fromisoformat(facts["time"]), file
            )

    def in_use(self) -> Overlays:
        view = self._custody.view
        newest = view.waiting or view.current
        return Overlays(newest.files.get("overlay") if newest else None)

    def owed(self) -> Overlays:
        order, forecast = self.redimension, self._forecast() if self.scheduled else None
        is_recent = order and self._journal.clock() - order.time < _OUTDATED_AFTER
        measured = order.rates if order and is_recent else None
        return Overlays(self.in_use().earlier, self.scheduled, forecast, measured)

    def settle(self, served: Overlays, *, resized: bool) -> None:
        if resized:
            self.resizing.asked = {}
        self.scheduled &= not served.afresh
        with self._custody.lock:
            order = self.redimension
            if order and (order.rates is served.measured or not self.owed().measured):
                self.redimension = None
                # If it stays stored, a restart only repeats the run.
                with suppress(StorageError), self._journal.recording() as transaction:
                    files.hold(transaction.connection, "redimension", None)
