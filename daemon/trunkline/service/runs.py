"""Starts dimensioning runs, one at a time, and hands their results to custody."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from trunkline.errors import InputError
from trunkline.policy import Policy
from trunkline.repository.feed import Rules
from trunkline.service.config import Config
from trunkline.service.custody import Custody
from trunkline.service.enforced_rules import EnforcedRules, as_file
from trunkline.service.journal import Journal, Trouble
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.planning_task import PlanningTask, Result
from trunkline.service.store import files
from trunkline.service.store.database import StorageError
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.plans import PlanRecord
from trunkline.service.triggers import Batch, Trigger, Triggers
from trunkline.service.workers import Notes, Worker, WorkerFailed

LONGEST_RUN_S = 3600.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 5.0, 300.0
_RETRY = "retry"


@dataclass(frozen=True)
class Running:
    batch: Batch
    started_at: datetime
    started_s: float
    base: int | None
    rules: Rules
    fallback: Rules | None
    worker: Worker[Result]
    is_restart: bool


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
        notes: Notes,
    ) -> None:
        self._config, self._journal, self._custody, self._rules = config, journal, custody, rules
        self._say, self._notes, self._earlier_notes = notes, set[str](), set[str]()
        self._retry_s, self._retry_at_s = _FIRST_RETRY_S, math.inf
        self.triggers = Triggers()
        self.running: Running | None = None
        self.last: Report | None = None
        self.listeners: list[Callable[[Report], None]] = []

    def step(self, uptime_s: float, *, expecting_more: bool = False) -> None:
        """Raises InputError if the inputs give no plan and there is none to keep."""
        if self.running and self.running.worker.future.done() and not self._is_outdated():
            self._finish(self.running, uptime_s)
        if uptime_s >= self._retry_at_s:
            self._retry_at_s = math.inf
            self.triggers.add(Trigger(_RETRY), uptime_s)
        rules, running = self._rules.candidate or self._rules.good, self.running
        if rules is None or not self._rules.heard:
            return
        if not self.triggers.is_due(uptime_s, expecting_more=expecting_more):
            return
        if running:
            if not self._is_outdated():
                return
            running.worker.cancel()
        self._start(self.triggers.take(running.batch if running else None), rules, uptime_s)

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
            links_down=view.standing.links_down,
            in_force=view.current.plan if view.current else None,
            earlier_files={role: file for role, file in earlier.items() if role != "plan"},
            known_bases=frozenset(),
            now=self._journal.clock(),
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
            self.running = None
            self._report(batch, self._failure(batch, error, uptime_s), 0.0)
            return
        task = replace(task, fallback=fallback.policy if fallback else None, known_bases=known)
        self._earlier_notes, self._notes = self._notes, set()
        worker = Worker(task, LONGEST_RUN_S, self._note)
        base, restart = view.standing.plan, self.running is not None
        self.running = Running(batch, task.now, uptime_s, base, rules, fallback, worker, restart)

    def _note(self, text: str) -> None:
        self._notes.add(text)
        if text not in self._earlier_notes:
            self._say(text)

    def _finish(self, run: Running, uptime_s: float) -> None:
        try:
            decision = self._use(run, run.worker.future.result())
        except (InputError, WorkerFailed) as error:
            is_bad_input = isinstance(error, InputError) and not isinstance(error, StorageError)
            view = self._custody.view
            if is_bad_input and not (view.current or view.waiting or self.triggers.pending):
                raise
            decision = self._failure(run.batch, error, uptime_s)
        else:
            self._retry_s, self._retry_at_s = _FIRST_RETRY_S, math.inf
            self._journal.clear_alarm(Trouble.RUN, "Dimensioning works again.")
        finally:
            self.running = None
        if decision is None:  # An approval or a rollback has changed what the run started from.
            for trigger in run.batch.triggers:
                self.triggers.add(trigger, uptime_s)
        else:
            self._report(run.batch, decision, uptime_s - run.started_s)

    def _use(self, run: Running, result: Result) -> Decision | None:
        rules, batch, made = run.rules, run.batch, result.made
        if result.refusal and run.fallback:
            rules = run.fallback
            if run.rules is self._rules.candidate:
                self._rules.refuse(result.refusal)
        elif rules is self._rules.candidate:
            self._rules.accept(rules)
        if made is None:
            return self._known_plan(batch, result.basis)
        record = PlanRecord(
            0,
            self._journal.clock(),
            batch.names,
            batch.user,
            result.basis,
            rules.revision,
            made.links_down,
            made.figures,
        )
        new = KeptPlan(record, made.plan, made.files | {"policy": as_file(rules)})
        return self._custody.offer(new, run.base, batch.rule)

    def _known_plan(self, batch: Batch, basis: str) -> Decision | None:
        custody, trigger = self._custody, ", ".join(batch.names)
        current, waiting = custody.view.current, custody.view.waiting
        if waiting and waiting.record.basis == basis:
            if applied := custody.apply_waiting(trigger, batch.user):
                return applied
            kind, number = Kind.WAITING, waiting.record.id
            text = f"Plan {number} still waits {custody.why_wait(waiting)}."
        elif current and current.record.basis == basis:
            kind, number = Kind.KEPT, current.record.id
            text = f"Kept plan {number}, since the inputs are those that it was made from."
        else:
            return None
        decision = Decision(kind, text, trigger, batch.rule, batch.user, number)
        if waiting and kind is Kind.KEPT:
            decision = replace(decision, text=f"{text} Plan {waiting.record.id} no longer waits.")
            custody.withdraw(decision)
        else:
            self._journal.note(decision)
        return decision

    def _failure(self, batch: Batch, error: Exception, uptime_s: float) -> Decision:
        number = self._custody.view.standing.plan
        kept = f"Kept plan {number}" if number else "There is no plan yet"
        text = f"{kept}, because the run failed: {error}"
        decision = Decision(
            Kind.FAILED, text, ", ".join(batch.names), batch.rule, batch.user, number
        )
        if batch.names != (_RETRY,) or not self.last or self.last.decision.text != text:
            self._journal.note(decision)
        self._journal.raise_alarm(Trouble.RUN, f"Dimensioning fails: {error}")
        self._retry_at_s = uptime_s + self._retry_s
        self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)
        return decision

    def _report(self, batch: Batch, decision: Decision, seconds: float) -> None:
        self.last = Report(batch.ticket, decision, self._journal.clock(), seconds)
        for listener in self.listeners:
            listener(self.last)
