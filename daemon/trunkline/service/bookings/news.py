"""What the decision log and the alarm say about bookings."""

from collections.abc import Iterator
from datetime import datetime

from trunkline.model.booking import Booking
from trunkline.service.bookings.register import Register, State, state_of

_MOST_NAMED = 3


def described(booking: Booking) -> str:
    request = booking.request
    when = f"{request.profile} ({request.time_zone})"
    when += f" from {request.first_date}" if request.first_date else ""
    when += f" until {request.last_date}" if request.last_date else ""
    return f"{request.traffic_class} {_route(booking)}, at {when}"


def moves(before: Register, after: Register) -> Iterator[str]:
    for name, old in before.by_name.items():
        new = after.by_name.get(name)
        if new is None:
            yield f"Removed booking {name}, which ended on {old.request.last_date}."
        elif (new.links, new.protection) == (old.links, old.protection):
            continue
        elif not new.links:
            yield f"Booking {name} is broken: {new.reason}."
        else:
            lack = f"; it is unprotected: {new.reason}" if new.reason else ""
            yield f"Booking {name} {_how_moved(old, new)} {_route(new)}{lack}."


def shortcomings(register: Register, now: datetime) -> str | None:
    faults = [
        f"{name} is broken: {one.reason}" if not one.links else f"{name} is unprotected"
        for name, one in sorted(register.by_name.items(), key=lambda item: bool(item[1].links))
        if state_of(one, now) in (State.BROKEN, State.UNPROTECTED)
    ]
    more = f" So are {len(faults) - _MOST_NAMED:,} more." if len(faults) > _MOST_NAMED else ""
    return " ".join(f"Booking {fault}." for fault in faults[:_MOST_NAMED]) + more or None


def _how_moved(old: Booking, new: Booking) -> str:
    if not old.links:
        return "is restored"
    if new.links == old.links:
        return "stays"
    return "switched to its protection path" if new.links == old.protection else "is rerouted"


def _route(booking: Booking) -> str:
    second = f", protected by {' '.join(booking.protection)}" if booking.protection else ""
    return f"over {' '.join(booking.links)}{second}"
