"""Takes requests for bookings, and keeps the bookings on links that work."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta

from trunkline.admission.book import Book
from trunkline.errors import InputError
from trunkline.formats.booking_json import request_from_json, request_to_json
from trunkline.model.booking import Booking, Purpose, Refusal, Request
from trunkline.model.classes import MAX_CLASSES
from trunkline.model.units import quoted
from trunkline.policy import Policy
from trunkline.policy.consumers.admission import weight_of
from trunkline.service.bookings import news
from trunkline.service.bookings.register import Register
from trunkline.service.custody import Custody
from trunkline.service.journal import Journal, Trouble
from trunkline.service.refusals import Busy, Refused, require_known
from trunkline.service.store.decisions import Decision, Kind

MAX_BOOKINGS = 5_000
KEPT_AFTER_END = timedelta(days=7)
_FRESH_S = 900
"""Past time leaves the account this often. Every zone's midnight is a multiple of it."""

Fields = Mapping[str, object]


@dataclass(frozen=True)
class Answer:
    result: Booking | Refusal
    decision: Decision | None = None
    """None if nothing has changed."""


class Desk:
    """Any thread may call it. Requests raise Refused, InputError or StorageError, and then change
    nothing. Each holds the custody's lock from its decision until that is on the disk."""

    def __init__(
        self,
        journal: Journal,
        custody: Custody,
        policy: Callable[[], Policy],
        must_wait: Callable[[], bool],
    ) -> None:
        self._journal, self._custody, self._policy = journal, custody, policy
        self.must_wait = must_wait
        self._book: Book | None = None
        self._basis: tuple[object, ...] = ()
        self.refusals = 0

    def create(self, user: str, fields: Fields) -> Answer:
        with self._custody.lock:
            book = self._open()
            request = request_from_json(fields, book.given.rules.calendar.time_zone)
            old = book.bookings.get(request.name)
            if old and old.request != request:
                raise Refused(
                    f"a different booking is named {quoted(request.name)}; "
                    "change that one, or choose another name"
                )
            return Answer(old) if old else self._enter(book, user, request, "Booked")

    def change(self, user: str, name: str, fields: Fields) -> Answer:
        """Fields that are not given stay as they are."""
        with self._custody.lock:
            book, old = self._open(), self.find(name)
            merged = request_to_json(old.request) | dict(fields)
            request = request_from_json(merged, book.given.rules.calendar.time_zone)
            if request == old.request:
                return Answer(old)
            return self._enter(book, user, request, "Changed booking")

    def try_out(self, fields: Fields) -> Answer:
        """Under a name that is taken, as a change of that booking."""
        with self._custody.lock:
            book = self._open()
            request = request_from_json(fields, book.given.rules.calendar.time_zone)
            return Answer(self.decide(book, request))

    def cancel(self, user: str, name: str) -> Decision:
        with self._custody.lock:
            self.find(name)
            rest = {x: one for x, one in self._custody.view.bookings.by_name.items() if x != name}
            decision = self._decision(f"Cancelled booking {name}.", "request", user)
            book = self._book if self._basis == self._present() else None
            self._custody.set_bookings(Register(rest), [decision])
            if book:
                book.cancel(name)
                self._go_on(user)
            return decision

    def find(self, name: str) -> Booking:
        by_name = self._custody.view.bookings.booked
        require_known("booking", {name}, by_name.keys(), "`book list` shows them", "the daemon")
        return by_name[name]

    def follow(self, trigger: str | None = None, user: str | None = None) -> None:
        """Moves the bookings that cannot stay where they are, and tries the broken ones again."""
        with self._custody.lock:
            if self._custody.view.bookings.by_name and self._basis != self._present():
                try:
                    self._renew(trigger, user)
                except InputError as error:
                    self._book, self._basis = None, self._present()
                    text = f"The bookings cannot be checked: {error}"
                    self._journal.raise_alarm(Trouble.BOOKING, text)

    @contextmanager
    def lending(self, user: str | None) -> Iterator[Book]:
        """The book, for a block that changes it and then stores its bookings with the custody."""
        with self._custody.lock:
            book = self._open()
            try:
                yield book
            except BaseException:
                if book.bookings != self._custody.view.bookings.by_name:
                    self._book = None
                raise
            self._go_on(user)

    def _open(self) -> Book:
        if self._book and self._basis == self._present():
            return self._book
        return self._renew(None, None)

    def _present(self) -> tuple[object, ...]:
        view, period = self._custody.view, self._journal.clock().timestamp() // _FRESH_S
        plan, down = view.standing.plan, view.standing.all_links_down
        return view.bookings, plan, down, period, weight_of(self._policy())

    def _renew(self, trigger: str | None, user: str | None) -> Book:
        custody, view, now = self._custody, self._custody.view, self._journal.clock()
        if view.current is None:
            raise Refused("no plan is in force yet, so the free capacity is not known")
        kept = (
            one
            for one in view.bookings.by_name.values()
            if one.request.end is None or now < one.request.end + KEPT_AFTER_END
        )
        given = custody.ground.given(view.current, view.standing, now)
        book = Book(given, kept, weight=weight_of(self._policy()))
        if book.bookings != view.bookings.by_name:
            register = Register(dict(book.bookings))
            moves = [
                replace(self._decision(text, trigger, user), kind=kind)
                for kind, text in news.moves(view.bookings, register)
            ]
            custody.learn_bookings(register, moves)
        custody.judge_bookings()
        self._book, self._basis = book, self._present()
        return book

    def decide(self, book: Book, request: Request) -> Booking | Refusal:
        nodes, advice = {request.ingress, *request.egresses}, "name it as the network file does"
        require_known("node", nodes, book.given.network.node_index.keys(), advice)
        booked = self._custody.view.bookings.booked
        if (
            request.purpose is Purpose.BOOKING
            and len(booked.keys() | {request.name}) > MAX_BOOKINGS
        ):
            return Refusal(request, f"there are {MAX_BOOKINGS:,} bookings, which is the limit")
        periods = book.given.plan.periods if book.given.plan else ()
        planned = (one.trunks.classes for one in periods)
        if len({request.traffic_class}.union(book.account.booked, *planned)) > MAX_CLASSES:
            return Refusal(request, f"there are {MAX_CLASSES} classes, which is the limit")
        return book.decide(request)

    def _enter(self, book: Book, user: str, request: Request, verb: str) -> Answer:
        if self._custody.view.standing.paused:
            raise Refused("changes are paused, and so are new and changed bookings; resume first")
        if self.must_wait():
            raise Busy("a plan is being made around the latest bookings; try again shortly")
        result = self.decide(book, request)
        if isinstance(result, Refusal):
            self.refusals += 1
            return Answer(result)
        text = f"{verb} {request.name}: {news.described(result)}."
        decision = self._decision(text, "request", user)
        self._custody.set_bookings(Register({**book.bookings, request.name: result}), [decision])
        book.commit(result)
        self._go_on(user)
        return Answer(result, decision)

    def _go_on(self, user: str | None) -> None:
        """The book is up to date, unless a booking that lacks a path can use what is now free."""
        register = self._custody.view.bookings
        if any(one.reason for one in register.by_name.values()):
            self.follow("request", user)
        else:
            self._basis = register, *self._basis[1:]

    def _decision(self, text: str, trigger: str | None, user: str | None) -> Decision:
        return Decision(Kind.BOOKING, text, trigger, None, user, self._custody.view.standing.plan)
