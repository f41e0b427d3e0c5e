"""On-demand requests: bandwidth from now until an end or a release."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import AfterValidator, Field

from trunkline.errors import InputError
from trunkline.formats.names import parse_name
from trunkline.model.classes import DEFAULT_CLASS, canonical_class
from trunkline.model.profile import BITS, MAX_MBPS
from trunkline.model.units import quoted
from trunkline.service.api.backend import Daemon, User
from trunkline.service.api.lanes import until
from trunkline.service.api.problems import documented
from trunkline.service.api.routes.bookings import LONGEST_WAIT_S, REFUSALS, not_admitted
from trunkline.service.api.shapes import Body, Decision, Page, Paging, Shape
from trunkline.service.on_demand.dispatch import find_call
from trunkline.service.on_demand.state import Call, CallState, Flow, held_for, state_of_call
from trunkline.service.view import View

router = APIRouter(tags=["on demand"])

_LONGEST_S = 366 * 86_400

Label = Annotated[str, AfterValidator(parse_name)]


class NewRequest(Body):
    name: Label
    source: Label = Field(alias="from")
    target: Label = Field(alias="to")
    bandwidth_mbps: float = Field(ge=1 / BITS, le=MAX_MBPS)
    traffic_class: Label | None = Field(None, alias="class")
    duration_s: float | None = Field(None, ge=1, le=_LONGEST_S, description="Or until released.")


class HeldRequest(Shape):
    name: str
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    traffic_class: str = Field(serialization_alias="class")
    bandwidth_mbps: float
    admitted_at: datetime
    ends_at: datetime | None
    state: CallState
    reason: str | None = Field(description="Why it is broken or unprotected.")
    lsp: str | None = Field(description="Its direct LSP. Null if it goes hop by hop.")
    links: list[str] = Field(description="Empty if it is broken, or on lightpaths.")
    protection_links: list[str]
    lightpaths: list[int]


class RequestPage(Page):
    items: list[HeldRequest]


class Decisions(Shape):
    decisions: list[Decision] = Field(description="Empty if nothing has changed.")


class Admitted(Decisions):
    request: HeldRequest


@router.get("/requests")
def list_requests(daemon: Daemon, paging: Annotated[Paging, Query()]) -> RequestPage:
    """The requests that are held, oldest first."""
    view = daemon.controller.custody.view
    calls = list(view.on_demand.calls.values())
    return RequestPage(total=len(calls), items=[_shown(view, x) for x in calls[paging.window]])


@router.post(
    "/requests",
    response_model=Admitted,
    responses=REFUSALS | {201: {"model": Admitted, "description": "Admitted."}},
)
async def create_request(
    request: Request, daemon: Daemon, user: User, body: NewRequest
) -> Response:
    """Admits it. The same request again changes nothing, and another under its name is refused."""
    if body.source == body.target:
        raise InputError(f"it starts and ends at {quoted(body.source)}; change 'from' or 'to'")
    controller = daemon.controller
    flow = Flow(body.source, body.target, canonical_class(body.traffic_class or DEFAULT_CLASS))
    await until(request, lambda: not controller.desk.must_wait(), LONGEST_WAIT_S)
    async with daemon.requests.turn():
        mbps, now = round(body.bandwidth_mbps, 6), controller.journal.clock()
        call = Call(body.name, flow, mbps, body.duration_s, now)
        answer = await run_in_threadpool(controller.on_demand.create, user, call)
    if answer.refusal:
        return not_admitted(answer.refusal)
    shown = _shown(answer.view, find_call(answer.view, call.name))
    admitted = Admitted.model_validate({"request": shown, "decisions": answer.decisions})
    status = 201 if answer.decisions else 200
    return Response(admitted.model_dump_json(by_alias=True), status, media_type="application/json")


@router.get("/requests/{name:path}", responses=documented(404))
def get_request(daemon: Daemon, name: str) -> HeldRequest:
    """One request, and what carries it."""
    view = daemon.controller.custody.view
    return _shown(view, find_call(view, name))


@router.delete("/requests/{name:path}", responses=documented(404, 429, 507))
async def release_request(daemon: Daemon, user: User, name: str) -> Decisions:
    """Frees its bandwidth and its name."""
    async with daemon.requests.turn():
        answer = await run_in_threadpool(daemon.controller.on_demand.release, user, name)
    return Decisions.model_validate(answer)


def _shown(view: View, call: Call) -> HeldRequest:
    held, flow = held_for(call, view.bookings.by_name), call.flow
    return HeldRequest(
        name=call.name,
        source=flow.ingress,
        target=flow.egress,
        traffic_class=flow.traffic_class,
        bandwidth_mbps=call.mbps,
        admitted_at=call.admitted_at,
        ends_at=call.ends_at,
        state=state_of_call(held),
        reason=held.reason if held else None,
        lsp=None if call.key in view.bookings.by_name else flow.lsp,
        links=list(held.links) if held else [],
        protection_links=list(held.protection) if held else [],
        lightpaths=[] if held else list(view.on_demand.carrying(flow)),
    )
