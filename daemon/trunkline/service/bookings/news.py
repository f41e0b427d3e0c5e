"""What the decision log and the alarm say about bookings."""

from collections.abc import Iterator
from datetime import datetime

from trunkline.model.booking import Booking
from trunkline.model.wording import way_of
from trunkline.service.bookings.register import Register, State, state_of
from trunkline.service.store.decisions import Kind

_MOST_NAMED = 3


def described(booking: Booking) -> str:
    request = booking.request
    when = f"{request.profile} ({request.time_zone})"
    when += f" from {request.first_date}" if request.first_date else ""
    when += f" until {request.last_date}" if request.last_date else ""
    return f"{request.traffic_class} {route(booking)}, at {when}"


def moves(before: Register, after: Register) -> Iterator[tuple[Kind, str]]:
    for key, old in before.by_name.items():
        new, subject = after.by_name.get(key), title(old)
        kind = Kind.BOOKING if key in before.booked else Kind.REQUEST
        if new is None:
            yield kind, f"Removed booking {key}, which ended on {old.request.last_date}."
        elif (new.links, new.protection) == (old.links, old.protection):
            continue
        elif not new.links:
            yield kind, f"{subject} is broken: {new.reason}."
        else:
            lack = f"; it is unprotected: {new.reason}" if new.reason else ""
            yield kind, f"{subject} {_how_moved(old, new)} {route(new)}{lack}."


def ailing(register: Register, now: datetime) -> list[Booking]:
    states = State.BROKEN, State.UNPROTECTED
    return [one for one in register.by_name.values() if state_of(one, now) in states]


def shortcomings(bookings: list[Booking]) -> str:
    faults = [
        f"{title(one)} is {'unprotected' if one.links else f'broken: {one.reason}'}."
        for one in sorted(bookings, key=lambda one: bool(one.links))
    ]
    more = f" So are {len(faults) - _MOST_NAMED:,} more." if len(faults) > _MOST_NAMED else ""
    return " ".join(faults[:_MOST_NAMED]) + more


def title(booking: Booking) -> str:
    noun = booking.request.noun
    return f"{noun[0].upper()}{noun[1:]} {booking.request.name}"


def _how_moved(old: Booking, new: Booking) -> str:
    if not old.links:
        return "is restored"
    if new.links == old.links:
        return "stays"
    return "switched to its protection path" if new.links == old.protection else "is rerouted"


def route(booking: Booking) -> str:
    second = f", protected by {way_of(booking.protection)}" if booking.protection else ""
    return f"over {way_of(booking.links)}{second}"
