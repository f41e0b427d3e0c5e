"""The bookings and their account. Each operation takes effect whole or not at all."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum

from trunkline.admission.account import Account, Given
from trunkline.admission.routing import Router
from trunkline.admission.timeline import TooLarge
from trunkline.model.admission_rules import Ends, Weight
from trunkline.model.booking import MAX_BOOKINGS, Booking, Refusal, Request
from trunkline.model.classes import MAX_CLASSES


class Fate(StrEnum):
    """What became of a booking when a book took it over."""

    KEPT = "kept"
    SWITCHED = "switched"
    """To its protection path."""
    REROUTED = "rerouted"
    BROKEN = "broken"


class Book:
    """One thread at a time may use it, even to decide.

    To follow a failure or a new network, plan or policy, make a new book of the old one's bookings.
    They are checked in the order given, and `fates` says what became of each. The `expected`
    requests only save time later. Raises TooLarge.
    """

    def __init__(
        self,
        given: Given,
        bookings: Iterable[Booking] = (),
        *,
        weight: Weight | None = None,
        expected: Sequence[Request] = (),
    ) -> None:
        self.given = given
        self.router = Router(given, weight or given.rules.weight)
        self._bookings = {booking.request.key: booking for booking in bookings}
        requests, nodes = [*self._requests(), *expected], given.network.node_index
        self.account = Account(given, requests)
        given.rules.prepare(
            Ends(request.traffic_class, nodes[request.ingress], nodes[egress])
            for request in requests
            for egress in request.egresses
            if request.ingress in nodes and egress in nodes
        )
        self.fates = self._take_over()

    @property
    def bookings(self) -> Mapping[str, Booking]:
        """By key, oldest first."""
        return self._bookings

    def decide(self, request: Request) -> Booking | Refusal:
        """What `admit` would answer, without its effect."""
        return self._decide(request, explained=True)[0]

    def admit(self, request: Request, *, explained: bool = True) -> Booking | Refusal:
        """Books the request, or changes the booking of that name. A refusal changes nothing."""
        result, self.account = self._decide(request, explained, committing=True)
        return result

    def commit(self, booking: Booking) -> None:
        """Enters what `decide` has just answered, for a caller that stores it in between."""
        self.account = self._account_for(booking.request)
        self._enter(self.account, booking)

    def cancel(self, name: str) -> Booking | None:
        booking = self._bookings.pop(name, None)
        if booking:
            self.account.add(booking, -1)
        return booking

    def shortest(self, request: Request) -> tuple[str, ...]:
        """The path of fewest links that its rules allow, with room or without. Empty if none."""
        account = self._account_for(request)
        return self.router.shortest(account, account.need(request))

    def suits(self, request: Request, links: tuple[str, ...]) -> bool:
        """Whether this one path has room, and is all that its rules ask for."""
        account, wanted = self._account_for(request), Booking(request, links)
        return self.router.keep(account, account.need(request), wanted, unchanged=True) == wanted

    def short_of(self, request: Request, links: Sequence[str]) -> tuple[int, ...]:
        """The positions of those links that lack room for it."""
        account, index = self._account_for(request), self.given.network.link_index
        fits = account.weigh(account.need(request))[1]
        return tuple(at for at, link in enumerate(links) if not fits[index[link]])

    def _decide(
        self, request: Request, explained: bool, committing: bool = False
    ) -> tuple[Booking | Refusal, Account]:
        old = self._bookings.get(request.key)
        try:
            self._check_size(request)
            account = self._account_for(request)
        except TooLarge as error:
            return Refusal(request, error.message), self.account
        need, kept = account.need(request), None
        if old:
            account.add(old, -1)
        try:
            if old and old.links:
                kept = self.router.keep(account, need, old, unchanged=old.request == request)
                if kept and kept.reason:
                    kept = self.router.protect(account, need, kept)
            if kept and not kept.reason:
                result: Booking | Refusal = kept
            else:
                result = self.router.route(account, need, explained=explained)
        finally:
            if old:
                account.add(old)
        if committing and isinstance(result, Booking):
            self._enter(account, result)
            return result, account
        return result, self.account

    def _check_size(self, request: Request) -> None:
        if len(self._bookings) >= MAX_BOOKINGS and request.key not in self._bookings:
            raise TooLarge(f"there are {MAX_BOOKINGS:,} bookings, which is the limit")
        booked = self.account.booked
        if len(booked) >= MAX_CLASSES and request.traffic_class not in booked:
            raise TooLarge(f"the bookings have {MAX_CLASSES} classes, which is the limit")

    def _enter(self, account: Account, booking: Booking) -> None:
        if old := self._bookings.get(booking.request.key):
            account.add(old, -1)
        account.add(booking)
        self._bookings[booking.request.key] = booking

    def _account_for(self, request: Request) -> Account:
        """The present one if it has slots for the request, and else a new one with those too."""
        if self.account.timeline.covers(request):
            return self.account
        account = Account(self.given, [*self._requests(), request])
        for booking in self._bookings.values():
            account.add(booking)
        return account

    def _requests(self) -> list[Request]:
        return [booking.request for booking in self._bookings.values()]

    def _take_over(self) -> dict[str, Fate]:
        """Those that can stay come first, so that none is pushed out by one that has to move."""
        account, fates = self.account, dict.fromkeys(self._bookings, Fate.KEPT)
        homeless, unprotected = [], []
        for name, old in self._bookings.items():
            need = account.need(old.request)
            if not len(need.bits):
                continue  # It is over.
            kept = self.router.keep(account, need, old, unchanged=True)
            if kept is None:
                homeless.append(need)
                continue
            account.add(kept)
            self._bookings[name] = kept
            fates[name] = Fate.KEPT if kept.links == old.links else Fate.SWITCHED
            if kept.reason:
                unprotected.append(need)
        for need in homeless:
            name, found = need.request.key, self.router.route(account, need)
            if isinstance(found, Refusal):
                # One path is better than none, even for a booking that should have two.
                alone = self.router.route_unprotected(account, need)
                found = alone or Booking(need.request, (), reason=found.reason)
            account.add(found)
            self._bookings[name], fates[name] = found, Fate.REROUTED if found.links else Fate.BROKEN
        for need in unprotected:
            self._enter(
                account, self.router.protect(account, need, self._bookings[need.request.key])
            )
        return fates
