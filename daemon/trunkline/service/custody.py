"""Decides which plan is in force. Each change is on the disk before anyone can see it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from trunkline.service import sentences
from trunkline.service.bookings import news
from trunkline.service.bookings.ground import Ground
from trunkline.service.bookings.handover import hand_over
from trunkline.service.bookings.register import Register
from trunkline.service.config import Config
from trunkline.service.journal import Journal, Transaction, Trouble
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.refusals import Refused
from trunkline.service.store import bookings, files, plans
from trunkline.service.store.database import StorageError
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.plans import Standing
from trunkline.service.view import View


@dataclass
class _Change:
    view: View
    transaction: Transaction

    def stand(self, standing: Standing, decision: Decision) -> None:
        self.view = replace(self.view, standing=standing)
        self.transaction.decisions.append(decision)


class Custody:
    """Methods raise Refused or StorageError, and then change nothing."""

    def __init__(self, journal: Journal, config: Callable[[], Config]) -> None:
        self._journal, self._config = journal, config
        self.lock = threading.RLock()
        """Holding it keeps the view as it is. Take it before the journal's locks, never after."""
        with journal.database.reading() as connection:
            standing = plans.read_standing(connection)
            self._stored_bookings = Register(bookings.read(connection))
        self.ground = Ground()
        current, waiting = (
            None if number is None else KeptPlan.load(journal.database, number)
            for number in (standing.plan, standing.waiting)
        )
        self.view = View(standing, current, waiting, self._stored_bookings)
        self._judge_plan()
        self.judge_bookings()
        self.follow_clock()

    def offer(
        self, new: KeptPlan, base: int | None, rule: str | None, remark: str
    ) -> Decision | None:
        """Stores a plan, and applies it or lets it wait. None if `base` has left force."""
        with self.lock:
            current = self.view.current
            if base != self.view.standing.plan:
                return None
            with self._changing() as change:
                connection = change.transaction.connection
                number = plans.add(connection, new.record)
                files.attach(connection, number, new.files)
                new = replace(new, record=replace(new.record, id=number))
                what = f"{sentences.describe(new.record.figures)} {remark}".rstrip()
                cause = ", ".join(new.record.triggers), rule, new.record.user, number
                if why := self.why_wait(new):
                    decision = Decision(Kind.WAITING, f"Plan {number} waits {why}: {what}", *cause)
                    change.view = replace(change.view, waiting=new)
                    change.stand(replace(change.view.standing, waiting=number), decision)
                else:
                    decision = Decision(Kind.APPLIED, f"Applied plan {number}: {what}", *cause)
                    self._apply(change, new, decision)
                before = current.plan if current else None
                change.transaction.decisions.extend(
                    sentences.rule_decisions(number, new.plan, before)
                )
            return decision

    def why_wait(self, plan: KeptPlan) -> str | None:
        return self.view.why_wait(plan, self._config().approval)

    def withdraw(self, decision: Decision) -> None:
        """Drops the waiting plan."""
        with self._changing() as change:
            change.view = replace(change.view, waiting=None)
            change.stand(replace(change.view.standing, waiting=None), decision)

    def approve(self, user: str, number: int | None = None) -> Decision:
        """With a `number`, only that plan, so that nobody approves one that they have not seen."""
        with self._changing() as change:
            waiting, standing = change.view.waiting, change.view.standing
            if waiting is None:
                raise Refused("no plan is waiting")
            if number not in (None, standing.waiting):
                raise Refused(f"plan {standing.waiting} is waiting, and not plan {number}")
            if standing.paused or standing.held:
                raise Refused(
                    f"plan {standing.waiting} waits {self.why_wait(waiting)}; resume first"
                )
            text = f"Applied plan {standing.waiting}: {sentences.describe(waiting.record.figures)}"
            text += sentences.use_of_down_links(waiting.plan, standing.all_links_down)
            decision = Decision(Kind.APPLIED, text, "approval", user=user, plan=standing.waiting)
            self._apply(change, waiting, decision)
        return decision

    def rollback(self, user: str, number: int | None = None) -> Decision:
        """Works during a pause too, since that is when it is needed."""
        current = self.view.current
        if number is None and current:
            number = current.record.replaced
        if number is None:
            raise Refused("there is no earlier plan")
        earlier = KeptPlan.load(self._journal.database, number)
        if earlier.record.applied_at is None:
            raise Refused(f"plan {number} was never in force")
        with self._changing() as change:
            standing = change.view.standing
            kept = plans.find(change.transaction.connection, number)
            if change.view.current is not current or kept is None:
                raise Refused("another plan has just come into force; look at it and try again")
            text = f"Rolled back from plan {standing.plan} to plan {number}, held until resumed."
            if number == standing.plan:
                text = f"Plan {number} is already in force, and is now held until resumed."
            text += sentences.use_of_down_links(earlier.plan, standing.all_links_down)
            decision = Decision(Kind.ROLLED_BACK, text, "request", user=user, plan=number)
            change.view = replace(change.view, standing=replace(standing, held=True))
            self._apply(change, earlier, decision)
        return decision

    def pause(self, user: str) -> Decision:
        with self._changing() as change:
            number = change.view.standing.plan
            what = f"plan {number} stays as it is" if number else "no plan is applied"
            text = f"Paused: {what} until resumed."
            decision = Decision(Kind.PAUSED, text, "request", user=user, plan=number)
            change.stand(replace(change.view.standing, paused=True), decision)
        return decision

    def resume(self, user: str) -> Decision:
        """Ends a pause and a hold. The next run applies a waiting plan, if it is still current."""
        decision = Decision(Kind.RESUMED, "Resumed: plans apply again.", "request", user=user)
        with self._changing() as change:
            change.stand(replace(change.view.standing, paused=False, held=False), decision)
        self.follow_clock()
        return decision

    def apply_waiting(self, trigger: str, user: str | None) -> Decision | None:
        """If what it waited for is over."""
        with self.lock:
            waiting = self.view.waiting
            if waiting is None or self.why_wait(waiting):
                return None
            number, what = waiting.record.id, sentences.describe(waiting.record.figures)
            decision = Decision(
                Kind.APPLIED, f"Applied plan {number}: {what}", trigger, None, user, number
            )
            with self._changing() as change:
                self._apply(change, waiting, decision)
            return decision

    def set_links(self, standing: Standing, decisions: Sequence[Decision]) -> None:
        """Hold the lock from reading the standing that this one is made from."""
        with self._changing() as change:
            change.view = replace(change.view, standing=standing)
            change.transaction.decisions.extend(decisions)

    def learn_links(self, standing: Standing, decisions: Sequence[Decision]) -> None:
        """As `set_links`, but a full disk does not keep traffic on a link that has failed."""
        try:
            self.set_links(standing, decisions)
        except StorageError:
            self.view = replace(self.view, standing=standing)
            for decision in decisions:
                self._journal.note(decision)

    def set_bookings(self, register: Register, decisions: Sequence[Decision]) -> None:
        """Hold the lock from checking them against the view."""
        with self._changing() as change:
            change.view = replace(change.view, bookings=register)
            change.transaction.decisions.extend(decisions)

    def learn_bookings(self, register: Register, decisions: Sequence[Decision]) -> None:
        """As `set_bookings`, but a full disk does not keep one on a link that has failed."""
        try:
            self.set_bookings(register, decisions)
        except StorageError:
            self.view = replace(self.view, bookings=register)
            for decision in decisions:
                self._journal.note(decision)

    def judge_bookings(self) -> None:
        if text := news.shortcomings(self.view.bookings, self._journal.clock()):
            self._journal.raise_alarm(Trouble.BOOKING, text)
        else:
            self._journal.clear_alarm(Trouble.BOOKING, "Every booking has its paths.")

    def follow_clock(self) -> None:
        """Puts the configuration for the present time in force. A pause yields only to bookings."""
        with self.lock:
            current, standing = self.view.current, self.view.standing
            if current is None:
                return
            due = current.plan.configuration_at(now := self._journal.clock())
            if due.name == standing.configuration:
                return
            held = self.view.configuration if standing.paused else None
            if held and self.view.bookings.fits(current.plan.network, held, now):
                return
            switched = replace(standing, configuration=due.name)
            decision = sentences.switch(
                current.record.id, current.plan, standing.configuration, due
            )
            if held:
                why = "The paused configuration leaves no room for what is booked now."
                decision = replace(decision, text=f"{decision.text} {why}")
            try:
                with self._changing() as change:
                    change.stand(switched, decision)
            except StorageError:
                # A drain must start on time even so, and a restart would derive it again.
                self.view = replace(self.view, standing=switched)
                self._journal.note(decision)

    def _apply(self, change: _Change, kept: KeptPlan, decision: Decision) -> None:
        now, current = self._journal.clock(), change.view.current
        register = before = change.view.bookings
        if before.by_name:
            given = self.ground.given(kept, change.view.standing, now)
            is_new = decision.kind != Kind.ROLLED_BACK
            register = hand_over(before, given, kept.record.id, is_new=is_new)
        if kept.record.applied_at is None:
            replaced = current.record.id if current else None
            if current and current.says_the_same(kept):
                replaced = current.record.replaced
            kept = replace(kept, record=replace(kept.record, applied_at=now, replaced=replaced))
            plans.mark_applied(change.transaction.connection, kept.record)
        standing = replace(
            change.view.standing,
            plan=kept.record.id,
            waiting=None,
            configuration=kept.plan.configuration_at(now).name,
        )
        change.view = View(standing, kept, None, register)
        change.transaction.decisions.append(decision)
        change.transaction.decisions.extend(
            replace(decision, kind=Kind.BOOKING, text=text) for text in news.moves(before, register)
        )

    @contextmanager
    def _changing(self) -> Iterator[_Change]:
        with self.lock:
            before = self.view
            with self._journal.recording() as transaction:
                change = _Change(before, transaction)
                yield change
                plans.write_standing(transaction.connection, change.view.standing)
                if (register := change.view.bookings) is not self._stored_bookings:
                    stored = self._stored_bookings.by_name
                    bookings.write(transaction.connection, stored, register.by_name)
                plans.prune(transaction.connection, self._config().keep_plans)
            self.view, self._stored_bookings = change.view, register
            if register is not before.bookings:
                self.judge_bookings()
            if self.view.current is not before.current:
                self._judge_plan()

    def _judge_plan(self) -> None:
        if self.view.current and (text := sentences.shortcomings(self.view.current.plan)):
            self._journal.raise_alarm(Trouble.PLAN, text)
        else:
            self._journal.clear_alarm(Trouble.PLAN, "All demand is placed, and no rule fails.")
