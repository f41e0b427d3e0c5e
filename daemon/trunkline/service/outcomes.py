"""Turns the end of a run into a decision about the policy and the plan."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from trunkline.control.autosize.report import Reporter
from trunkline.repository.feed import Rules
from trunkline.service.custody import Custody
from trunkline.service.enforced_rules import EnforcedRules, as_file
from trunkline.service.journal import Journal
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.laid_rates import Overlays
from trunkline.service.planning_task import Result
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.plans import PlanRecord
from trunkline.service.triggers import Batch
from trunkline.service.workers import Worker

RESIZE = "resize"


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
    overlays: Overlays
    resizes: bool


@dataclass(frozen=True)
class Outcomes:
    journal: Journal
    custody: Custody
    rules: EnforcedRules
    _reporter: Reporter = field(default_factory=Reporter)

    def of_success(self, run: Running, result: Result) -> Decision | None:
        """None if an approval or a rollback has changed what the run started from."""
        decision = self._about_the_plan(run, result)
        if decision is None:
            return None
        # With no new plan, what it would change has been said before.
        resized = result.resized if result.made else replace(result.resized, made=())
        subject = f"Plan {decision.plan}" + (", which waits," * (decision.kind == Kind.WAITING))
        if entry := self._reporter.entry(resized, subject):
            text, rule = entry
            self.journal.note(Decision(Kind.RESIZE, text, RESIZE, rule, plan=decision.plan))
        return decision

    def _about_the_plan(self, run: Running, result: Result) -> Decision | None:
        rules, batch, made = run.rules, run.batch, result.made
        if result.refusal and run.fallback:
            rules = run.fallback
            if run.rules is self.rules.candidate:
                self.rules.refuse(result.refusal)
        elif rules is self.rules.candidate:
            self.rules.accept(rules)
        if made is None:
            with self.custody.lock:
                return self._known_plan(batch, result.basis)
        record = PlanRecord(
            0,
            self.journal.clock(),
            batch.names,
            batch.user,
            result.basis,
            rules.revision,
            made.links_down,
            made.figures,
            made.demands,
        )
        new = KeptPlan(record, made.plan, made.files | {"policy": as_file(rules)})
        return self.custody.offer(new, run.base, batch.rule, made.remark)

    def of_failure(self, batch: Batch, error: Exception) -> Decision:
        number = self.custody.view.standing.plan
        kept = f"Kept plan {number}" if number else "There is no plan yet"
        return _decision(Kind.FAILED, f"{kept}, because the run failed: {error}", batch, number)

    def _known_plan(self, batch: Batch, basis: str) -> Decision | None:
        custody = self.custody
        current, waiting = custody.view.current, custody.view.waiting
        if waiting and waiting.record.basis == basis:
            if applied := custody.apply_waiting(", ".join(batch.names), batch.user):
                return applied
            text = f"Plan {waiting.record.id} still waits {custody.why_wait(waiting)}."
            decision = _decision(Kind.WAITING, text, batch, waiting.record.id)
        elif current and current.record.basis == basis:
            number = current.record.id
            text = f"Kept plan {number}, since the inputs are those that it was made from."
            decision = _decision(Kind.KEPT, text, batch, number)
            if waiting:
                text += f" Plan {waiting.record.id} no longer waits."
                custody.withdraw(decision := replace(decision, text=text))
                return decision
        else:
            return None
        if batch.names != (RESIZE,):  # Or growth that finds no room would fill the log.
            self.journal.note(decision)
        return decision


def _decision(kind: Kind, text: str, batch: Batch, plan: int | None) -> Decision:
    return Decision(kind, text, ", ".join(batch.names), batch.rule, batch.user, plan)
