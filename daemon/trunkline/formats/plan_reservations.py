"""The plan file's `reservations`: the bookings and on-demand traffic that it leaves room for."""

from collections.abc import Iterator, Sequence
from typing import Any

from trunkline.errors import InputError
from trunkline.formats.booking_json import FORMAT, booking_from_json, booking_to_json
from trunkline.formats.json_records import Records, WrongShape
from trunkline.model.booking import Booking, Purpose
from trunkline.model.calendar import Situation
from trunkline.model.lsp_names import reserved_lsp_name
from trunkline.model.plan import PeriodPlan, Plan


def reservations_to_json(plan: Plan) -> Iterator[dict[str, Any]]:
    rates = {x.name: found for x in plan.periods if (found := plan.booked_mbps.get(x.situation))}
    for number, booking in enumerate(plan.bookings):
        request, fields = booking.request, booking_to_json(booking)
        del fields["format"]
        yield {
            "kind": request.purpose.value,
            "lsp": reserved_lsp_name(request),
            **fields,
            "bandwidth_mbps": {name: mbps[number] for name, mbps in rates.items()},
        }


def read_reservations(
    top: Records, periods: Sequence[PeriodPlan]
) -> tuple[tuple[Booking, ...], dict[Situation, tuple[float, ...]]]:
    """Kinds that a later release added are passed over. Raises WrongShape."""
    every, known = top.listed("reservations", [])[0], set(Purpose)
    rows = every.among([row for row, x in enumerate(every.column("kind", "text")) if x in known])
    bookings = []
    for row, fields in enumerate(rows.rows):
        try:
            bookings.append(booking_from_json(fields | {"format": FORMAT}))
        except InputError as error:
            raise WrongShape(f"{rows.place(row)} is wrong ({error.message})") from None
    rates = rows.inner("bandwidth_mbps", {})
    return tuple(bookings), {
        one.situation: tuple(rates.amounts(one.name).tolist())
        for one in periods
        if any(one.name in row for row in rates.rows)
    }
