"""All that the daemon needs of monitoring. Any thread may call it."""

import threading
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import NamedTuple, Protocol

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.configuration import Configuration
from trunkline.model.measurements import Measurements, TrunkKey
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.rates import Rates
from trunkline.model.routing import Routing
from trunkline.monitoring.catalog import Catalog
from trunkline.monitoring.health import Health
from trunkline.monitoring.hub import Hub, Shown, Snapshot
from trunkline.monitoring.latest import END, VALUE
from trunkline.monitoring.layout import Layout
from trunkline.monitoring.prometheus import PrometheusPoller
from trunkline.monitoring.pushed import Columns, Push, take_in
from trunkline.monitoring.readings import Kind, Readings, Receipt
from trunkline.monitoring.settings import MonitoringSettings


class _Poller(Protocol):
    def run(self, stop: threading.Event) -> None: ...


class Pulse(NamedTuple):
    """It changes whenever readings arrive or go stale."""

    monitor: "Monitor"
    arrivals: int
    fresh: int
    stale: int


class Monitor:
    def __init__(
        self,
        settings: MonitoringSettings,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        """Reads the secret files, and raises InputError for a bad one. It sends nothing yet."""
        self._hub, self._interval_s = Hub(settings.lifetime), settings.interval.total_seconds()
        self._layout: Layout | None = None
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._named: tuple[Catalog, Ints, tuple[TrunkKey, ...]] | None = None
        self.settings = settings
        self.setup: list[object] = [settings.model_copy(update={"forecast_percentile": None})]
        """Equal for monitors that would do the same. It holds what is read only once."""
        pollers: list[_Poller] = []
        if settings.prometheus:
            pollers += [PrometheusPoller(settings.prometheus, self._interval_s, self._hub, clock)]
            if ca_file := settings.prometheus.ca_file:
                self.setup.append(ca_file.read_bytes())
        if settings.snmp and settings.snmp.routers:
            from trunkline.monitoring.snmp.poller import SnmpPoller  # pysnmp is slow to load.

            pollers += [snmp := SnmpPoller(settings.snmp, self._interval_s, self._hub, clock)]
            self.setup.append(snmp.credentials)
        self._threads = [
            threading.Thread(target=poller.run, args=[self._stop], name="monitoring", daemon=True)
            for poller in pollers
        ]

    def follow(
        self,
        network: Network,
        configuration: Configuration | PeriodPlan,
        routing: Routing,
        now: datetime,
    ) -> None:
        """Call whenever one of the three comes into force. The first call starts the polling."""
        with self._lock:
            self._laid_out(network, configuration, routing, now, changed_now=True)

    def measurements(
        self,
        network: Network,
        configuration: Configuration | PeriodPlan,
        routing: Routing,
        now: datetime,
    ) -> Measurements:
        """A change that `follow` was not told of makes the counters around it useless."""
        with self._lock:
            layout, held = self._laid_out(network, configuration, routing, now, changed_now=False)
            return layout.measurements(held, now)

    def push(self, body: Push | Columns, now: datetime) -> Receipt:
        """Raises InputError for a time in the future, and then takes in nothing."""
        columns = Columns.of(body) if isinstance(body, Push) else body
        return take_in(columns, self._hub, now, self._interval_s)

    def record(self, batches: Iterable[Readings], now: datetime) -> Receipt:
        """For a source that someone else polls, as are `report` and `forget`."""
        return self._hub.record(batches, now)

    def report(self, health: Health) -> None:
        self._hub.report(health)

    def forget(self, source: str) -> None:
        self._hub.forget(source)

    def pulse(self, now: datetime) -> Pulse:
        held = self._hub.snapshot
        fresh, every = held.count_fresh(now), sum(len(one.codes) for one in held.tables.values())
        return Pulse(self, held.arrivals, fresh, every - fresh)

    def trunk_rates(self, now: datetime) -> tuple[Rates, Floats]:
        """As measured, also for trunks that the plan lacks, and when each one's interval ended."""
        held, named = self._hub.snapshot, self._named
        codes = held.codes(Kind.TRUNKS)
        if named is None or named[0] is not held.catalog or not np.array_equal(named[1], codes):
            keys = held.catalog.trunk_keys(codes) if len(codes) else ()
            named = self._named = held.catalog, codes, keys
        rows = held.fresh(Kind.TRUNKS, codes, now)
        return Rates(named[2], rows[VALUE]), rows[END]

    def link_status(self, now: datetime) -> dict[str, bool]:
        """By id, whether the link is up. Those whose status is unknown or stale are left out."""
        held = self._hub.snapshot
        links = held.catalog.network.links
        up = held.fresh(Kind.STATUS, np.arange(len(links)), now)[VALUE]
        return {links[at].id: bool(up[at]) for at in np.flatnonzero(~np.isnan(up))}

    def view(
        self, kind: Kind, now: datetime, offset: int = 0, limit: int = 1000
    ) -> tuple[int, list[Shown]]:
        """How many readings there are, stale ones too, and a page of them. None is an estimate."""
        return self._hub.snapshot.view(kind, now, offset, limit)

    def health(self, now: datetime) -> list[Health]:
        return self._hub.health(now)

    def close(self) -> None:
        self._stop.set()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join(1)

    def _laid_out(
        self,
        network: Network,
        configuration: Configuration | PeriodPlan,
        routing: Routing,
        now: datetime,
        *,
        changed_now: bool,
    ) -> tuple[Layout, Snapshot]:
        trunks, layout = configuration.trunks, self._layout
        held = self._hub.use(network, trunks.classes)
        if layout is None:
            for thread in self._threads:
                thread.start()
        if layout is None or layout.catalog is not held.catalog or layout.trunks is not trunks:
            layout = self._layout = Layout(held.catalog, trunks, routing, now)
        layout.note(routing, now, changed_now=changed_now)
        return layout, held
