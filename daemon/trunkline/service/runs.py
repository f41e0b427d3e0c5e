"""Starts dimensioning runs, one at a time, and tries a failed one again."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from trunkline.errors import InputError
from trunkline.policy import Policy
from trunkline.repository.feed import Rules
from trunkline.service.bookings.handover import Crowded
from trunkline.service.config import Config
from trunkline.service.custody import Custody
from trunkline.service.demand_orders import DemandOrders
from trunkline.service.enforced_rules import EnforcedRules
from trunkline.service.journal import Journal, Trouble
from trunkline.service.outcomes import Outcomes, Running
from trunkline.service.planning_task import PlanningTask
from trunkline.service.refusals import Refused
from trunkline.service.store import files
from trunkline.service.store.database import StorageError
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.triggers import Batch, Trigger, Triggers
from trunkline.service.workers import Notes, Worker, WorkerFailed

LONGEST_RUN_S = 3600.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 5.0, 300.0
_RETRY, SCHEDULE = "retry", "schedule"
_INPUTS = ("network", "demands", "overlay")


@dataclass(frozen=True)
class Report:
    """How a run ended."""

    ticket: int
    decision: Decision
    """Of the kind applied, waiting, kept or failed."""
    ended_at: datetime
    seconds: float


class Runs:
    """Only the control loop calls `step`. The attributes can be read from any thread."""

    def __init__(
        self,
        config: Callable[[], Config],
        journal: Journal,
        custody: Custody,
        rules: EnforcedRules,
        orders: DemandOrders,
        notes: Notes,
        path_limits: Callable[[], Mapping[str, int]],
    ) -> None:
        self._config, self._journal, self._custody, self._rules = config, journal, custody, rules
        self._say, self._notes, self._earlier_notes = notes, set[str](), set[str]()
        self._retry_s, self._retry_at_s = _FIRST_RETRY_S, math.inf
        self._orders, self._path_limits = orders, path_limits
        self._outcomes = Outcomes(journal, custody, rules)
        self.triggers = Triggers()
        self.lacks_storage = False
        """Whether the last run failed because the state could not be used."""
        self.holds_bookings = False
        """Whether new bookings wait, since the last plan came too late for some."""
        self.running: Running | None = None
        self.last: Report | None = None
        self.listeners: list[Callable[[Report], None]] = []

    def step(self, uptime_s: float, *, settling: bool, unsaved: InputError | None) -> None:
        """Raises InputError if the inputs give no plan and there is none to keep.

        While a file is `settling` it may be half written, so runs wait. If that goes on for long,
        they fail with `unsaved`.
        """
        if (run := self.running) and run.worker.future.done():
            if unsaved:
                self._give_up(run.batch, unsaved, uptime_s)
            elif run.is_restart or not (settling or self._is_outdated()):
                self._finish(run, uptime_s)
        if uptime_s >= self._retry_at_s:
            self._retry_at_s = math.inf
            self.triggers.add(Trigger(_RETRY), uptime_s)
        rules, running = self._rules.candidate or self._rules.good, self.running
        if rules is None or not self._rules.heard:
            return
        if not self.triggers.is_due(uptime_s, expecting_more=settling):
            return
        if running:
            if not self._is_outdated():
                return
            running.worker.cancel()
        batch = self.triggers.take(running.batch if running else None)
        self._orders.scheduled |= SCHEDULE in batch.names
        if unsaved:
            self._give_up(batch, unsaved, uptime_s)
        else:
            self._start(batch, rules, uptime_s)

    def stop(self) -> None:
        if self.running:
            self.running.worker.cancel()

    def task(self, policy: Policy) -> PlanningTask:
        """A run on the present inputs. Raises StorageError."""
        view = self._custody.view
        with self._journal.database.reading() as connection:
            upload = files.held(connection, "demands")
        earlier = view.current.files if view.current else {}
        return PlanningTask(
            self._config().sources,
            upload,
            policy,
            fallback=None,
            links_down=view.standing.all_links_down,
            in_force=view.current.plan if view.current else None,
            earlier_files={role: file for role, file in earlier.items() if role in _INPUTS},
            known_bases=frozenset(),
            now=self._journal.clock(),
            overlays=self._orders.in_use(),
            nodes_down=view.standing.nodes_down,
            bookings=tuple(view.bookings.by_name.values()),
            path_limits=self._path_limits(),
        )

    def _is_outdated(self) -> bool:
        """A run starts again only once in a row, or changing inputs would never give a plan."""
        changed = any(trigger.outdates for trigger in self.triggers.pending)
        return changed and self.running is not None and not self.running.is_restart

    def _start(self, batch: Batch, rules: Rules, uptime_s: float) -> None:
        view, good = self._custody.view, self._rules.good
        fallback = None if good is rules else good
        known = frozenset(one.record.basis for one in (view.current, view.waiting) if one)
        try:
            task = self.task(rules.policy)
        except StorageError as error:
            self._give_up(batch, error, uptime_s)
            return
        asked = self._orders.resizing.asked
        older, overlays = fallback.policy if fallback else None, self._orders.owed()
        task = replace(
            task, fallback=older, known_bases=known, overlays=overlays, asked_sizes=asked
        )
        self._earlier_notes, self._notes = self._notes, set()
        worker = Worker(task, LONGEST_RUN_S, self._note)
        base, restart = view.standing.plan, self.running is not None
        self.running = Running(
            batch, task.now, uptime_s, base, rules, fallback, worker, restart, overlays, bool(asked)
        )

    def _note(self, text: str) -> None:
        self._notes.add(text)
        if text not in self._earlier_notes:
            self._say(text)

    def _finish(self, run: Running, uptime_s: float) -> None:
        try:
            decision = self._outcomes.of_success(run, run.worker.future.result())
        except Crowded as error:
            decision = self._crowded(run.batch, error.bookings, uptime_s)
        except (InputError, WorkerFailed) as error:
            is_bad_input = isinstance(error, InputError) and not isinstance(error, StorageError)
            view = self._custody.view
            if is_bad_input and not (view.current or view.waiting or self.triggers.pending):
                raise
            decision = self._failure(run.batch, error, uptime_s)
        else:
            self._retry_s, self._retry_at_s, self.lacks_storage = _FIRST_RETRY_S, math.inf, False
            if decision:
                self._orders.settle(run.overlays, resized=run.resizes)
            self._journal.clear_alarm(Trouble.RUN, "Dimensioning works again.")
        finally:
            self.running = None
        if decision is None:
            for trigger in run.batch.triggers:
                self.triggers.add(trigger, uptime_s)
        else:
            self._report(run.batch, decision, uptime_s - run.started_s)

    def _crowded(self, batch: Batch, bookings: str, uptime_s: float) -> Decision | None:
        """The run is repeated while new bookings wait, so a stream of them cannot starve it."""
        why = f"leaves no room for {bookings}"
        if self.holds_bookings:
            return self._failure(batch, Refused(f"its plan {why}"), uptime_s)
        with self._custody.lock:
            self.holds_bookings = True
        text = f"The run starts again, since its plan {why}. New bookings wait for it."
        self._journal.note(Decision(Kind.BOOKING, text, ", ".join(batch.names), user=batch.user))
        return None

    def _give_up(self, batch: Batch, error: InputError, uptime_s: float) -> None:
        self.running = None
        self._report(batch, self._failure(batch, error, uptime_s), 0.0)

    def _failure(self, batch: Batch, error: Exception, uptime_s: float) -> Decision:
        decision = self._outcomes.of_failure(batch, error)
        self.lacks_storage = isinstance(error, StorageError)
        if batch.names != (_RETRY,) or not self.last or self.last.decision.text != decision.text:
            self._journal.note(decision)
        self._journal.raise_alarm(Trouble.RUN, f"Dimensioning fails: {error}")
        self._rules.leave_untried()
        self._retry_at_s = uptime_s + self._retry_s
        self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)
        return decision

    def _report(self, batch: Batch, decision: Decision, seconds: float) -> None:
        self.holds_bookings = False
        self.last = Report(batch.ticket, decision, self._journal.clock(), seconds)
        for listener in self.listeners:
            listener(self.last)
