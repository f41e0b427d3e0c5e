"""Takes on-demand requests and the optical layer's answers, and follows the clock and failures."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypeVar

from trunkline.errors import InputError
from trunkline.model.booking import Refusal
from trunkline.model.units import quoted
from trunkline.policy import Policy
from trunkline.policy.consumers.lsp_setup import LspSetup, lsp_setup_of
from trunkline.service.bookings.desk import Desk
from trunkline.service.bookings.register import Register
from trunkline.service.custody import Custody
from trunkline.service.journal import Journal
from trunkline.service.on_demand import optics
from trunkline.service.on_demand.adviser import Adviser, Unsolved
from trunkline.service.on_demand.draft import Draft
from trunkline.service.on_demand.events import MAX_REQUESTS, Events
from trunkline.service.on_demand.state import Call, Lightpath
from trunkline.service.refusals import Busy, NotFound, Refused, require_known
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.view import View

_Result = TypeVar("_Result")
_LONGEST_SOLVE_S = 5.0
_ENDS_PER_STEP = 8
_AFTER_TROUBLE = timedelta(seconds=30)


@dataclass(frozen=True)
class Answer:
    view: View
    """Just after it."""
    decisions: Sequence[Decision] = ()
    refusal: Refusal | None = None


class Dispatch:
    """Any thread may call it. Requests raise Refused, InputError or StorageError, and then change
    nothing. The control loop calls `follow`, which never waits for a strategy."""

    def __init__(
        self, journal: Journal, custody: Custody, desk: Desk, policy: Callable[[], Policy]
    ) -> None:
        self._journal, self._custody, self._desk, self._policy = journal, custody, desk, policy
        self.adviser, self.refusals = Adviser(), 0
        self._reviewed: tuple[object, ...] | None = None
        self._rest_until: datetime | None = None

    @property
    def setup(self) -> LspSetup:
        return lsp_setup_of(self._policy())

    def create(self, user: str, call: Call) -> Answer:
        def attempt(can_wait: bool) -> Answer:
            view = self._custody.view
            if old := view.on_demand.calls.get(call.name):
                if old == call:
                    return Answer(view)
                mend = "release that one, or choose another name"
                raise Refused(f"a different request is named {quoted(call.name)}; {mend}")
            if view.standing.paused:
                raise Refused("changes are paused, and so are new requests; resume first")
            if self._desk.must_wait():
                raise Busy("a plan is being made around the latest requests; try again shortly")
            with self._changing("request", user, can_wait=can_wait) as events:
                request = events.draft.request(call.flow, call.mbps, call)
                refusal: Refusal | None
                if len(events.draft.calls) >= MAX_REQUESTS:
                    why = f"there are {MAX_REQUESTS:,} requests, which is the limit"
                    refusal = Refusal(request, why)
                else:
                    refusal = events.arrive(call, self._desk.decide(events.draft.book, request))
            self.refusals += refusal is not None
            return Answer(self._custody.view, events.draft.decisions, refusal)

        return self._patiently(attempt)

    def release(self, user: str, name: str) -> Answer:
        def attempt(can_wait: bool) -> Answer:
            call = find_call(self._custody.view, name)
            with self._changing("request", user, can_wait=can_wait) as events:
                events.leave(call, f"Released request {name}.", may_grow=not self._desk.must_wait())
            return Answer(self._custody.view, events.draft.decisions)

        return self._patiently(attempt)

    def hear(self, user: str, number: int, act: Callable[[Draft, Lightpath], None]) -> Answer:
        """An answer of the optical layer. `act` is one of those in `optics`."""
        with self._custody.lock:
            self._review()
            lightpath = find_lightpath(self._custody.view, number)
            with self._changing("request", user) as events:
                act(events.draft, lightpath)
                events.settle([lightpath.flow])
            return Answer(self._custody.view, events.draft.decisions)

    def follow(self) -> None:
        now = self._journal.clock()
        if self._rest_until and now < self._rest_until:
            return
        with self._custody.lock:
            try:
                self._review()
                with suppress(Unsolved):
                    self._end_calls(now)
            except InputError:  # The desk's alarm says why there is no account.
                self._rest_until = now + _AFTER_TROUBLE

    def _end_calls(self, now: datetime) -> None:
        for end, name in self._custody.view.on_demand.by_end[:_ENDS_PER_STEP]:
            if now < end:
                return
            can_wait = (now - end).total_seconds() < _LONGEST_SOLVE_S
            with self._changing("clock", None, can_wait=can_wait, must_store=False) as events:
                call, may_grow = events.draft.calls[name], not self._desk.must_wait()
                events.leave(call, f"Request {name} has ended.", may_grow=may_grow)

    def _review(self) -> None:
        """Follows failures, a new plan, the end of a pause, and the lightpaths' deadlines."""
        state, is_start = self._custody.view.on_demand, self._reviewed is None
        is_due = state.deadline is not None and state.deadline <= self._journal.clock()
        if self._reviewed == self._basis() and not is_due:
            return
        live = [one for one in state.lightpaths.values() if one.holds_wavelength]
        if state.calls or live:
            with self._changing(
                "start" if is_start else "review", None, must_store=False
            ) as events:
                draft = events.draft
                for one in live:
                    # A restart loses the webhook's queue, and answers may have found nobody.
                    if is_start and one.action:
                        optics.remind(draft, one)
                    optics.check(draft, draft.lightpaths[str(one.id)])
                broken = (x.flow for x in state.calls.values() if draft.lacks_a_path(x))
                events.settle(dict.fromkeys([*(one.flow for one in live), *broken]))
        self._reviewed = self._basis()

    def _basis(self) -> tuple[object, ...]:
        view, standing = self._custody.view, self._custody.view.standing
        return view.bookings, standing.plan, standing.all_links_down, standing.paused

    def _patiently(self, attempt: Callable[[bool], _Result]) -> _Result:
        """Waits for the strategy without the lock, and then starts again."""
        deadline = time.monotonic() + _LONGEST_SOLVE_S
        while True:
            try:
                with self._custody.lock:
                    self._review()
                    return attempt(time.monotonic() < deadline)
            except Unsolved as unsolved:
                wait([unsolved.future], max(0.0, deadline - time.monotonic()))

    @contextmanager
    def _changing(
        self, trigger: str, user: str | None, *, can_wait: bool = False, must_store: bool = True
    ) -> Iterator[Events]:
        custody, setup = self._custody, self.setup
        with self._desk.lending(user) as book:
            view, was_reviewed = custody.view, self._reviewed == self._basis()
            cause = Decision(Kind.REQUEST, "", trigger, setup.rule, user, view.standing.plan)
            draft = Draft(view.on_demand, book, self._journal.clock(), cause)
            yield Events(draft, setup, self.adviser, can_wait, view.standing.paused)
            if draft.decisions or draft.lightpaths != view.on_demand.lightpaths:
                is_same = book.bookings == view.bookings.by_name
                register = view.bookings if is_same else Register(dict(book.bookings))
                store = custody.set_bookings if must_store else custody.learn_bookings
                store(register, draft.decisions, draft.state)
            if was_reviewed:
                self._reviewed = self._basis()


def find_call(view: View, name: str) -> Call:
    calls = view.on_demand.calls
    require_known("request", {name}, calls.keys(), "`request list` shows them", "the daemon")
    return calls[name]


def find_lightpath(view: View, number: int) -> Lightpath:
    if found := view.on_demand.lightpaths.get(str(number)):
        return found
    raise NotFound(f"the daemon has no lightpath {number}; `lightpath list` shows them")
