"""Takes the bookings over to a plan that is about to come into force, or refuses the plan."""

from dataclasses import replace

from trunkline.admission.account import Given
from trunkline.admission.book import Book
from trunkline.model.booking import Booking
from trunkline.model.wording import first_few
from trunkline.service.bookings.register import Register, holding
from trunkline.service.refusals import Refused


class Crowded(Refused):
    """A plan needs capacity that is booked."""

    def __init__(self, message: str, bookings: str) -> None:
        super().__init__(message)
        self.bookings = bookings


def hand_over(register: Register, given: Given, number: int, *, is_new: bool) -> Register:
    """A booking moves for the plan's network and rules, but never for its load. Raises Crowded.

    The first step is the one that the run took, so it finds the paths that the plan left free.
    """
    old = register.by_name
    alone = Book(replace(given, plan=None), old.values()).bookings
    working = {one.request.key for one in holding(old.values(), given.since)}
    broken_last = sorted(alone.values(), key=lambda one: one.request.key not in working)
    new = Book(given, broken_last).bookings

    def suffers(before: Booking, wanted: Booking, after: Booking) -> bool:
        if not wanted.links:
            return not is_new  # A rollback breaks no booking, but a new network or policy may.
        is_exposed = bool(before.protection and wanted.protection and not after.protection)
        return after.links != wanted.links or is_exposed

    if names := [x for x in old if x in working and suffers(old[x], alone[x], new[x])]:
        by_noun: dict[str, list[str]] = {}
        for request in (old[key].request for key in names):
            by_noun.setdefault(request.noun, []).append(request.name)
        crowded = " and ".join(
            f"{noun}{'s' * (len(some) > 1)} {first_few(some)}" for noun, some in by_noun.items()
        )
        mend = "a new plan will follow" if is_new else "change or cancel what is in the way"
        raise Crowded(f"plan {number} leaves no room for {crowded}; {mend}", crowded)
    return Register({name: new[name] for name in old})
