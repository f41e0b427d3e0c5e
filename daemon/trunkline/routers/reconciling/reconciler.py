"""Keeps routers at the latest goal: one thread decides, and each visit to a router has its own."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from trunkline.routers.driver import Driver, Watched
from trunkline.routers.labels import DEFAULT_RANGE
from trunkline.routers.reconciling.engine import Engine
from trunkline.routers.reconciling.events import events
from trunkline.routers.reconciling.jobs import Job, Outcome, explained
from trunkline.routers.reconciling.register import Ledger, Register
from trunkline.routers.reconciling.snapshot import Event, Snapshot
from trunkline.routers.wanted import Goal

_TICK_S, _RETRY_S, _LONGEST_STOP_S = 0.25, 2.0, 0.5
_log = logging.getLogger(__name__)


class Reconciler:
    """It does nothing before the first `want`. For other drivers, a new one succeeds it."""

    def __init__(
        self,
        drivers: Mapping[str, Driver],
        default: Driver,
        ledger: Ledger,
        listener: Callable[[Event], None],
        clock: Callable[[], float] = time.monotonic,
        labels: range = DEFAULT_RANGE,
        news: Callable[[str], None] = lambda node: None,
    ) -> None:
        """`default` serves every other node. `ledger` and `listener` are called from one thread.

        `news` is called on a driver's own thread, when that has heard from its router.
        """
        self.snapshot = Snapshot()
        self._drivers, self._listener, self._clock = drivers, listener, clock
        self._default, self._ledger, self._labels, self._pass_on = default, ledger, labels, news
        self._goal: Goal | None = None
        self._outcomes: deque[tuple[Job, Outcome]] = deque()
        self._news: set[str] = set()
        self._visits: dict[Job, threading.Thread] = {}
        self._elders: list[tuple[Job, threading.Thread]] = []
        self._wake, self._stop = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="reconciler", daemon=True)

    def succeed(self, stopped: "Reconciler") -> None:
        """Before `start`. A change that is still under way ends before its router is read."""
        visits = *stopped._elders, *stopped._visits.copy().items()
        self._elders = [(job, thread) for job, thread in visits if thread.is_alive()]

    def start(self) -> None:
        for node, driver in self._drivers.items():
            if isinstance(driver, Watched):
                driver.watch(partial(self._hear, node))
        self._thread.start()

    def stop(self) -> None:
        """Leaves the routers as they are, and the drivers open."""
        self._stop.set()
        self._wake.set()
        deadline = time.monotonic() + _LONGEST_STOP_S
        for thread in (self._thread, *self._visits.copy().values()):
            if thread.is_alive():
                thread.join(max(0.0, deadline - time.monotonic()))

    def want(self, goal: Goal) -> None:
        """It never waits, and the latest goal wins."""
        self._goal = goal
        self._wake.set()

    def _hear(self, node: str) -> None:
        self._news.add(node)
        self._wake.set()
        self._pass_on(node)

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                register = Register(self._ledger, self._labels)
                self._reconcile(Engine(self._drivers, self._default, register))
            except Exception as error:
                # Starting afresh is as safe as a restart, whatever state the fault left behind.
                text = f"Routers are left as they are: {explained(error)}"
                if text != self.snapshot.error:
                    _log.exception("Reconciling failed.")
                self._publish(replace(self.snapshot, error=text))
                self._stop.wait(_RETRY_S)

    def _reconcile(self, engine: Engine) -> None:
        followed: Goal | None = None
        inherited = set(self._visits)
        while not self._stop.is_set():
            self._wake.clear()
            now = self._clock()
            while self._outcomes:
                job, outcome = self._outcomes.popleft()
                del self._visits[job]
                if job in inherited:
                    inherited.remove(job)
                else:
                    engine.finish(job, outcome, now)
            if (goal := self._goal) and goal is not followed:
                engine.want(followed := goal, now)
            while self._news:
                engine.news(self._news.pop(), now)
            for job in engine.jobs(self._clock()):
                if self._stop.is_set():
                    return
                self._start(job, [one for one in inherited if one.intent.node == job.intent.node])
            self._publish(engine.snapshot)
            self._wake.wait(_TICK_S)

    def _start(self, job: Job, after: list[Job]) -> None:
        earlier = [self._visits[one] for one in after]
        earlier += [thread for one, thread in self._elders if one.intent.node == job.intent.node]

        def visit() -> None:
            for thread in earlier:
                thread.join()
            outcome = Outcome(None, error="its driver ended the thread")
            try:
                outcome = job.run()
            finally:
                self._outcomes.append((job, outcome))
                self._wake.set()

        thread = threading.Thread(target=visit, name=f"router {job.intent.node}", daemon=True)
        thread.start()
        self._visits[job] = thread

    def _publish(self, snapshot: Snapshot) -> None:
        old, self.snapshot = self.snapshot, snapshot
        for event in events(old, snapshot):
            try:
                self._listener(event)
            except Exception:
                _log.exception("An event about routers was lost.")
