"""A booking as answers show it."""

from datetime import date, datetime

from pydantic import Field

from trunkline.formats.booking_json import booking_to_json
from trunkline.model import booking as model
from trunkline.model.lsp_names import booking_lsp_name
from trunkline.service.api.shapes import Shape
from trunkline.service.bookings.register import State, state_of


class Booking(Shape):
    name: str
    source: str = Field(alias="from")
    target: list[str] = Field(alias="to")
    profile: str
    traffic_class: str = Field(alias="class")
    time_zone: str
    first_date: date | None = None
    last_date: date | None = None
    protect: model.Disjoint | None = None
    max_delay_ms: float | None = None
    state: State
    reason: str | None = Field(description="Why it is broken or unprotected.")
    lsp: str = Field(description="Its LSP's name, which never changes.")
    links: list[str]
    protection_links: list[str]
    bandwidth_mbps: float = Field(description="What it reserves now.")
    next_change_at: datetime | None
    next_bandwidth_mbps: float | None


def shown(booking: model.Booking, now: datetime) -> Booking:
    request = booking.request
    change = request.next_change(now) if booking.links else None
    present = {
        "state": state_of(booking, now),
        "lsp": booking_lsp_name(request.name),
        "bandwidth_mbps": request.mbps_at(now) if booking.links else 0.0,
        "next_change_at": change,
        "next_bandwidth_mbps": change and request.mbps_at(change),
    }
    return Booking.model_validate(booking_to_json(booking) | present)
