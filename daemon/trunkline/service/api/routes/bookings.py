"""Bookings: bandwidth by time of day on a fixed LSP."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.model import booking as model
from trunkline.service.api.backend import Backend, Daemon, User
from trunkline.service.api.booking_shape import Booking, shown
from trunkline.service.api.lanes import until
from trunkline.service.api.problems import Problem, documented
from trunkline.service.api.routes import booked_bandwidth
from trunkline.service.api.shapes import Body, Decision, Name, Page, Paging, Shape
from trunkline.service.bookings.desk import Answer
from trunkline.service.bookings.register import State, state_of

router = APIRouter(tags=["bookings"])
router.include_router(booked_bandwidth.router)

LONGEST_WAIT_S = 20


class Options(Body):
    traffic_class: str | None = Field(None, alias="class")
    time_zone: str | None = Field(None, description="By default, that of the policy.")
    first_date: str | None = None
    last_date: str | None = None
    protect: str | None = Field(None, description="`link`, `node`, `srlg` or `no`.")
    max_delay_ms: float | None = None

    @property
    def given(self) -> dict[str, Any]:
        return self.model_dump(by_alias=True, exclude_unset=True)


class BookingRequest(Options):
    name: str
    source: str = Field(alias="from")
    target: str | list[str] = Field(alias="to", description="The egress, or candidates for it.")
    profile: str = Field(description="Such as `Mon-Fri 08:00-18:00 10M; 18:00-08:00 1M`.")


class BookingChange(Options):
    """Fields that are left out stay. Null returns an optional one to its default."""

    source: str | None = Field(None, alias="from")
    target: str | list[str] | None = Field(None, alias="to")
    profile: str | None = None


class BookingFilter(Paging):
    state: State | None = None
    link: Name | None = Field(None, description="On its path or its protection path.")


class BookingPage(Page):
    items: list[Booking]


class Admission(Shape):
    booking: Booking
    decision: Decision | None = Field(description="Null if nothing has changed.")


class Shortage(Shape):
    link: str
    hours: str
    most_mbps: float = Field(description="With no rate above this one, it would be admitted.")


class NotAdmitted(Problem):
    error: Literal["not-admitted"] = "not-admitted"
    rule: str | None = Field(description="The rule in the way.")
    shortage: Shortage | None


REFUSALS = documented(404, 429, 507) | {
    409: {"model": NotAdmitted | Problem, "description": "It does not fit, or is refused."}
}
_CREATED: dict[int | str, dict[str, Any]] = {201: {"model": Admission, "description": "Booked."}}


@router.get("/bookings")
def list_bookings(daemon: Daemon, wanted: Annotated[BookingFilter, Query()]) -> BookingPage:
    """The bookings that pass every filter, oldest first."""
    now = daemon.controller.journal.clock()
    found = [
        one
        for one in daemon.controller.custody.view.bookings.booked.values()
        if wanted.state in (None, state_of(one, now))
        and wanted.link in (None, *one.links, *one.protection)
    ]
    return BookingPage(total=len(found), items=[shown(x, now) for x in found[wanted.window]])


@router.post("/bookings", response_model=Admission, responses=REFUSALS | _CREATED)
async def create_booking(
    request: Request, daemon: Daemon, user: User, body: BookingRequest
) -> Response:
    """Books it. The same request again changes nothing, and another under its name is refused."""
    desk = daemon.controller.desk
    await until(request, lambda: not desk.must_wait(), LONGEST_WAIT_S)
    return await _answer(daemon, lambda: desk.create(user, body.given), 201)


@router.post("/bookings/try", response_model=Admission, responses=REFUSALS)
async def try_booking(daemon: Daemon, body: BookingRequest) -> Response:
    """Answers without effect. Under a name that is taken, it tries replacing that booking."""
    return await _answer(daemon, lambda: daemon.controller.desk.try_out(body.given))


@router.get("/bookings/{name:path}", responses=documented(404))
def get_booking(daemon: Daemon, name: str) -> Booking:
    """One booking, with its path and its present bandwidth."""
    return shown(daemon.controller.desk.find(name), daemon.controller.journal.clock())


@router.patch("/bookings/{name:path}", response_model=Admission, responses=REFUSALS)
async def change_booking(
    request: Request, daemon: Daemon, user: User, name: str, body: BookingChange
) -> Response:
    """Changes these fields. If the result does not fit, the booking stays as it was."""
    desk = daemon.controller.desk
    await until(request, lambda: not desk.must_wait(), LONGEST_WAIT_S)
    return await _answer(daemon, lambda: desk.change(user, name, body.given))


@router.delete("/bookings/{name:path}", responses=documented(404, 429, 507))
async def cancel_booking(daemon: Daemon, user: User, name: str) -> Decision:
    """Frees its bandwidth and its name."""
    async with daemon.bookings.turn():
        decision = await run_in_threadpool(daemon.controller.desk.cancel, user, name)
    return Decision.model_validate(decision)


def not_admitted(refusal: model.Refusal) -> Response:
    shortage = Shortage.model_validate(refusal.shortage) if refusal.shortage else None
    body = NotAdmitted(message=refusal.reason, rule=refusal.rule, shortage=shortage)
    return Response(body.model_dump_json(), 409, media_type="application/json")


async def _answer(daemon: Backend, ask: Callable[[], Answer], if_changed: int = 200) -> Response:
    async with daemon.bookings.turn():
        answer = await run_in_threadpool(ask)
    result = answer.result
    if isinstance(result, model.Refusal):
        return not_admitted(result)
    decision = Decision.model_validate(answer.decision) if answer.decision else None
    body = Admission(booking=shown(result, daemon.controller.journal.clock()), decision=decision)
    status = if_changed if decision else 200
    return Response(body.model_dump_json(by_alias=True), status, media_type="application/json")
