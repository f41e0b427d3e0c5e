"""What the bookings reserve through a day."""

from datetime import UTC, datetime, timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import AwareDatetime, Field

from trunkline.admission.rates import Stretch
from trunkline.errors import InputError
from trunkline.model import booking as model
from trunkline.service.api.backend import Daemon
from trunkline.service.api.booking_shape import Booking, shown
from trunkline.service.api.shapes import Page, Paging, Shape

router = APIRouter()

_LONGEST_HOURS = 48
# A booking's dates are in its own zone, so they may reach into the years on either side.
_EARLIEST = datetime(model.YEARS.start - 1, 1, 1, tzinfo=UTC)
_LATEST = datetime(model.YEARS.stop + 1, 1, 1, tzinfo=UTC)


class Hours(Paging):
    since: AwareDatetime = Field(description="Such as `2030-01-01T00:00:00Z`.")
    until: AwareDatetime = Field(description=f"At most {_LONGEST_HOURS} hours later.")
    limit: int = Field(100, ge=1, le=100, description="The most items to return.")


class Step(Shape):
    time: datetime
    bandwidth_mbps: float = Field(description="From then until the next step.")


class BookingSteps(Booking):
    steps: list[Step]


class BookedBandwidth(Page):
    steps: list[Step] = Field(description="Of the bookings on all pages together.")
    items: list[BookingSteps]


@router.get("/booked-bandwidth", response_model=BookedBandwidth)
def get_booked_bandwidth(daemon: Daemon, hours: Annotated[Hours, Query()]) -> Response:
    """The present bookings, oldest first, with what each and all reserve between two times."""
    if not (_EARLIEST <= hours.since < _LATEST and _EARLIEST < hours.until <= _LATEST):
        raise InputError(f"give times in the years {_EARLIEST.year} to {_LATEST.year - 1}")
    if not timedelta(0) < hours.until - hours.since <= timedelta(hours=_LONGEST_HOURS):
        raise InputError(f"'until' must be after 'since', by at most {_LONGEST_HOURS} hours")
    stretch, now = Stretch(hours.since, hours.until), daemon.controller.journal.clock()
    every = list(daemon.controller.custody.view.bookings.booked.values())

    def steps(*bookings: model.Booking) -> list[Step]:
        return [Step(time=time, bandwidth_mbps=mbps) for time, mbps in stretch.steps(bookings)]

    items = [
        BookingSteps.model_validate(
            shown(one, now).model_dump(by_alias=True) | {"steps": steps(one)}
        )
        for one in every[hours.window]
    ]
    page = BookedBandwidth(total=len(every), steps=steps(*every), items=items)
    # Written here, since FastAPI would do it on the event loop.
    return Response(page.model_dump_json(by_alias=True), media_type="application/json")
