"""Decides which plan is in force. Each change is on the disk before anyone can see it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from trunkline.service import sentences
from trunkline.service.bookings import news
from trunkline.service.bookings.ground import Ground
from trunkline.service.bookings.register import Register
from trunkline.service.change import Change
from trunkline.service.config import Config
from trunkline.service.journal import Journal, Trouble
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.on_demand.state import OnDemand
from trunkline.service.store import bookings, files, on_demand, plans
from trunkline.service.store.database import StorageError
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.plans import Standing
from trunkline.service.view import View


class Custody:
    """Methods raise Refused or StorageError, and then change nothing."""

    def __init__(self, journal: Journal, config: Callable[[], Config]) -> None:
        self._journal, self._config = journal, config
        self.lock = threading.RLock()
        """Holding it keeps the view as it is. Take it before the journal's locks, never after."""
        with journal.database.reading() as connection:
            standing = plans.read_standing(connection)
            self._stored_bookings = Register(bookings.read(connection))
            self._stored_on_demand = on_demand.read(connection)
        self.ground = Ground()
        current, waiting = (
            None if number is None else KeptPlan.load(journal.database, number)
            for number in (standing.plan, standing.waiting)
        )
        self.view = View(standing, current, waiting, self._stored_bookings, self._stored_on_demand)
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
            with self.changing() as change:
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
                    change.apply(new, decision)
                before = current.plan if current else None
                change.transaction.decisions.extend(
                    sentences.rule_decisions(number, new.plan, before)
                )
            return decision

    def why_wait(self, plan: KeptPlan) -> str | None:
        return self.view.why_wait(plan, self._config().approval)

    def withdraw(self, decision: Decision) -> None:
        """Drops the waiting plan."""
        with self.changing() as change:
            change.view = replace(change.view, waiting=None)
            change.stand(replace(change.view.standing, waiting=None), decision)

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
            with self.changing() as change:
                change.apply(waiting, decision)
            return decision

    def set_links(self, standing: Standing, decisions: Sequence[Decision]) -> None:
        """Hold the lock from reading the standing that this one is made from."""
        with self.changing() as change:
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

    def set_bookings(
        self, register: Register, decisions: Sequence[Decision], state: OnDemand | None = None
    ) -> None:
        """Hold the lock from checking them against the view."""
        with self.changing() as change:
            state = state or change.view.on_demand
            change.view = replace(change.view, bookings=register, on_demand=state)
            change.transaction.decisions.extend(decisions)

    def learn_bookings(
        self, register: Register, decisions: Sequence[Decision], state: OnDemand | None = None
    ) -> None:
        """As `set_bookings`, but a full disk does not keep one on a link that has failed."""
        try:
            self.set_bookings(register, decisions, state)
        except StorageError:
            self.view = replace(
                self.view, bookings=register, on_demand=state or self.view.on_demand
            )
            for decision in decisions:
                self._journal.note(decision)

    def judge_bookings(self) -> None:
        if ailing := news.ailing(self.view.bookings, self._journal.clock()):
            # The text has the room that is left, which changes with every other reservation.
            gist = {(one.request.key, bool(one.links)) for one in ailing}
            self._journal.raise_alarm(Trouble.BOOKING, news.shortcomings(ailing), gist)
        else:
            self._journal.clear_alarm(Trouble.BOOKING, "Every booking and request has its paths.")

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
                with self.changing() as change:
                    change.stand(switched, decision)
            except StorageError:
                # A drain must start on time even so, and a restart would derive it again.
                self.view = replace(self.view, standing=switched)
                self._journal.note(decision)

    @contextmanager
    def changing(self) -> Iterator[Change]:
        """The change is stored, and then shown, if the block ends without an error."""
        with self.lock:
            before = self.view
            with self._journal.recording() as transaction:
                change = Change(before, transaction, self.ground, self._journal.clock)
                yield change
                plans.write_standing(transaction.connection, change.view.standing)
                if (register := change.view.bookings) is not self._stored_bookings:
                    stored = self._stored_bookings.by_name
                    bookings.write(transaction.connection, stored, register.by_name)
                if (state := change.view.on_demand) is not self._stored_on_demand:
                    on_demand.write(transaction.connection, self._stored_on_demand, state)
                plans.prune(transaction.connection, self._config().keep_plans)
            self.view, self._stored_bookings, self._stored_on_demand = change.view, register, state
            if register is not before.bookings:
                self.judge_bookings()
            if self.view.current is not before.current:
                self._judge_plan()

    def _judge_plan(self) -> None:
        if self.view.current and (text := sentences.shortcomings(self.view.current.plan)):
            self._journal.raise_alarm(Trouble.PLAN, text)
        else:
            self._journal.clear_alarm(Trouble.PLAN, "All demand is placed, and no rule fails.")
