"""The plan in force, and the history of plans with the inputs behind each."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from trunkline.service.api.backend import Daemon
from trunkline.service.api.downloads import described, download
from trunkline.service.api.lookups import in_force, stored_file, stored_record
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Number, Page, Paging, PlanSummary
from trunkline.service.store import plans
from trunkline.service.store.files import PublicRole

router = APIRouter(tags=["plans"])

_JSON = "application/json"
_MEDIA_TYPES: dict[PublicRole, str] = {
    "plan": _JSON,
    "policy": _JSON,
    "bookings": _JSON,
    "demands": "application/octet-stream",
    "used-demands": "text/csv",
    "network": "application/octet-stream",
}


class PlanPage(Page):
    items: list[PlanSummary]


@router.get("/plan", responses=described("The plan file.", _JSON) | documented(503))
async def get_plan(request: Request, daemon: Daemon) -> Response:
    """The file of the plan in force, byte for byte."""
    return download(request, in_force(daemon.controller.custody.view).files["plan"], _JSON)


@router.get("/plans", responses=documented(507))
def list_plans(daemon: Daemon, paging: Annotated[Paging, Query()]) -> PlanPage:
    """The plans that are kept, newest first."""
    with daemon.database.reading() as connection:
        records = plans.newest(connection, paging.limit, paging.offset)
        return PlanPage(total=plans.count(connection), items=list(map(PlanSummary.of, records)))


@router.get("/plans/{number}", responses=documented(404, 507))
def get_plan_summary(daemon: Daemon, number: Number) -> PlanSummary:
    """A kept plan's figures, and what it was made from."""
    return PlanSummary.of(stored_record(daemon, number))


@router.get(
    "/plans/{number}/files/{role}",
    responses=described("The file as it was.", *_MEDIA_TYPES.values()) | documented(404, 507),
)
def get_plan_file(request: Request, daemon: Daemon, number: Number, role: PublicRole) -> Response:
    """A kept plan's file, or one of the inputs behind it."""
    return download(request, stored_file(daemon, number, role), _MEDIA_TYPES[role])
