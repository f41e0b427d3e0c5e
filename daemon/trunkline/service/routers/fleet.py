"""All of the site's routers: hands the reconciler its goal, and has their counters read."""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from trunkline.routers.driver import Counters, Driver
from trunkline.routers.files import FilesDriver
from trunkline.routers.reconciling.reconciler import Reconciler
from trunkline.routers.reconciling.snapshot import Event, RouterView, Snapshot
from trunkline.routers.wanted import Goal
from trunkline.service.bookings.desk import Desk
from trunkline.service.config import Config
from trunkline.service.custody import Custody
from trunkline.service.journal import Journal, Trouble
from trunkline.service.routers.alarm import RouterAlarm
from trunkline.service.routers.drivers import Drivers
from trunkline.service.routers.file_writer import LARGE_SITE_LSPS, FileWriter
from trunkline.service.routers.goals import Goals
from trunkline.service.routers.meter import Meter
from trunkline.service.routers.path_requests import answer
from trunkline.service.routers.shelf import Shelf
from trunkline.service.steering.pilot import Pilot
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.threads import alongside
from trunkline.service.view import View
from trunkline.service.workers import Notes

_STEP_S, _RETRY_S, _ALARM_EVERY_S, _LONGEST_STOP_S = 0.02, 5.0, 0.5, 1.0


class Fleet:
    """Nothing is opened, written or pushed outside `running`. Any thread may read it."""

    def __init__(
        self,
        config: Config,
        journal: Journal,
        custody: Custody,
        pilot: Pilot,
        desk: Desk,
        notes: Notes,
        uptime: Callable[[], float],
    ) -> None:
        self._journal, self._custody, self._pilot, self._uptime = journal, custody, pilot, uptime
        self.drivers = Drivers(config.routers, partial(answer, desk), notes)
        self._directory, self._goals = config.router_files, Goals(custody.view)
        self._alarm, self._lock = RouterAlarm(journal), threading.Lock()
        self._goal: Goal | None = None
        self._fault: str | None = None
        self._retry_at_s = self._alarm_at_s = 0.0
        self._is_running = False
        self._assemble()

    @property
    def snapshot(self) -> Snapshot:
        return self._reconciler.snapshot

    @property
    def path_limits(self) -> dict[str, int]:
        abilities = {node: driver.abilities for node, driver in self.drivers.by_node.items()}
        return {node: one.max_paths for node, one in abilities.items() if one.max_paths}

    def answers(self, snapshot: Snapshot, view: View) -> bool:
        """Whether the snapshot is about this view, with the controllers' latest splits."""
        return self._goals.is_latest(snapshot.goal, view, self._pilot.helm.live)

    def lsps_in_file(self, router: RouterView) -> int:
        if isinstance(writer := self._reconciler, FileWriter):
            return writer.lsp_counts.get(router.intent.node, 0)
        return len(router.intent.lsps)

    def lsp_mbps(self, ingress: str, name: str) -> float | None:
        meter = self._meters.get(ingress)
        return meter.lsp_mbps(name) if meter else None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Raises InputError if the PCE cannot listen. At its end, routers stay as they are."""

        def keep_stepping(stop: threading.Event) -> None:
            while not stop.wait(_STEP_S):
                with self._lock:
                    self._step()

        self.drivers.start()
        self._is_running = True
        self._reconciler.start()
        try:
            with alongside("routers", keep_stepping, _LONGEST_STOP_S):
                yield
        finally:
            self._dismantle()
            self._is_running = False
            self.drivers.close()

    def reconfigure(self, config: Config) -> None:
        """Raises InputError, and then changes nothing."""
        with self._lock:
            before = self.drivers.by_node, self._directory
            self.drivers.reconfigure(config.routers)
            self._directory = config.router_files
            if (self.drivers.by_node, self._directory) != before:
                self._dismantle()
                self._assemble(self._reconciler)
            for meter in self._meters.values():
                meter.wake()

    def _assemble(
        self, before: Reconciler | FileWriter | None = None, *, only_files: bool = False
    ) -> None:
        drivers, clock = self.drivers.by_node, self._journal.clock
        self._meters = {
            node: Meter(node, partial(self._count, node, one), lambda: self._pilot.monitor, clock)
            for node, one in drivers.items()
        }
        files, shelf = FilesDriver(self._directory), Shelf(self._journal)
        self._reconciler: Reconciler | FileWriter = (
            FileWriter(self._directory)
            if only_files
            else Reconciler(drivers, files, shelf, self._hear, news=self._wake)
        )
        if isinstance(before, Reconciler) and isinstance(self._reconciler, Reconciler):
            self._reconciler.succeed(before)
        self._goal, self._idle = None, dict(self._meters)
        if self._is_running:
            self._reconciler.start()

    def _dismantle(self) -> None:
        if self._is_running:
            self._reconciler.stop()
        for meter in self._meters.values():
            meter.close()

    def _step(self) -> None:
        if self._uptime() >= self._retry_at_s:
            try:
                self._follow()
                self._fault = None
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                self._fault = f"{error!r} at {place.filename}:{place.lineno}"
                self._retry_at_s = self._uptime() + _RETRY_S
        if (uptime_s := self._uptime()) >= self._alarm_at_s:
            self._alarm_at_s, goal = uptime_s + _ALARM_EVERY_S, self._goal
            strangers = sorted(self._meters.keys() - goal.network.node_index) if goal else []
            self._alarm.check(self.snapshot, strangers, self._fault, uptime_s)

    def _follow(self) -> None:
        view, live, now = self._custody.view, self._pilot.helm.live, self._journal.clock()
        is_unsteered = Trouble.CONTROL in self._journal.alarms
        goal = self._goals.present(view, live, now, is_unsteered=is_unsteered)
        if goal and goal is not self._goal:
            is_large = len(goal.configuration.lsps) > LARGE_SITE_LSPS and not self._meters
            if is_large != isinstance(self._reconciler, FileWriter):
                self._dismantle()
                self._assemble(only_files=is_large)
            self._reconciler.want(goal)
            self._goal = goal
        for node in [x for x in self._idle if x in self.snapshot.routers]:
            self._idle.pop(node).start()

    def _count(self, node: str, driver: Driver) -> Counters | None:
        router = self.snapshot.routers.get(node)
        return driver.counters(router.intent) if router else None

    def _wake(self, node: str) -> None:
        if meter := self._meters.get(node):
            meter.wake()

    def _hear(self, event: Event) -> None:
        # A full disk would make an entry for each file, and the alarm says it once.
        if event.node is None or event.node in self._meters:
            plan = self._custody.view.standing.plan
            self._journal.note(Decision(Kind.ROUTER, event.text, plan=plan))
