"""A list of requests taken in order, with the figures that `admit` reports."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cache

from trunkline.admission.account import Given
from trunkline.admission.book import Book
from trunkline.admission.offline import OfflineProblem, Solution, Usage
from trunkline.model.admission_rules import Weight
from trunkline.model.booking import Booking, Refusal, Request
from trunkline.model.calendar import Calendar
from trunkline.model.profile import BITS, Profile

_USUAL_START = datetime(2026, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Batch:
    results: list[Booking | Refusal]
    usage: Usage
    reserved_mbps: float
    """The sum over links of the most that the bookings hold at once."""
    peak_reserved_mbps: float
    """The same if each held its peak all the time. The difference is the paper's saving S."""

    @property
    def admitted(self) -> list[Request]:
        return [one.request for one in self.results if isinstance(one, Booking)]


@dataclass(frozen=True)
class Offline:
    alpha: float
    requests: int
    """All of them, or those admitted on line if no routing has room for all."""
    relaxation: Solution
    integer: Solution


def start_of(requests: Sequence[Request], calendar: Calendar) -> datetime:
    """Early enough for every date and Drain window, and independent of today's date."""
    drains = (calendar.instant_of(one.window[0]) for one in calendar.drains if one.window)
    dates = (edge for one in requests for edge in (one.start, one.end) if edge)
    # So much earlier, a request with only a last date has a whole week to its life.
    return min([_USUAL_START, *(edge - timedelta(days=8) for edge in (*drains, *dates))])


def at_peaks(requests: Sequence[Request]) -> list[Request]:
    at_peak = cache(Profile.at_peak)
    return [replace(one, profile=at_peak(one.profile)) for one in requests]


def run_batch(
    given: Given, requests: Sequence[Request], weight: Weight, *, explained: bool = True
) -> Batch:
    book = Book(given, weight=weight, expected=requests)
    results = [book.admit(one, explained=explained) for one in requests]
    booked = sum(book.account.booked.values(), 0 * book.account.total)
    peaks = sum(
        round(one.request.profile.peak_mbps * BITS) * len(one.links + one.protection)
        for one in book.bookings.values()
    )
    reserved = float(booked.max(axis=0).sum())
    return Batch(results, Usage.of(book.account), reserved / BITS, peaks / BITS)


def solve_offline(given: Given, batch: Batch, alpha: float, seconds: float) -> Offline:
    """Each solve has that many seconds. Raises InputError."""
    for requests in ([one.request for one in batch.results], batch.admitted):
        problem = OfflineProblem(given, requests, alpha)
        relaxation = problem.relaxation(seconds)
        integer = relaxation if relaxation.status == "infeasible" else problem.routing(seconds)
        if integer.status != "infeasible":
            break
    return Offline(alpha, len(requests), relaxation, integer)
