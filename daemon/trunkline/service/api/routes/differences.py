"""What changes from one kept plan to another."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.model.plan import Plan
from trunkline.service.api.backend import Daemon
from trunkline.service.api.difference_shape import Difference, Pair
from trunkline.service.api.lookups import in_force, stored_file
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Number, Parameters
from trunkline.service.api.tasks import Comparing
from trunkline.service.refusals import Refused
from trunkline.service.store.files import StoredFile
from trunkline.service.view import View

router = APIRouter(tags=["plans"])


class Sides(Parameters):
    old: Number | None = None
    new: Number | None = None
    traffic: bool = Field(False, description="Also list each trunk and LSP that changes.")


class PlanDifference(Difference):
    plans: Pair[int]


@router.get(
    "/difference", response_model=PlanDifference, responses=documented(404, 409, 429, 503, 507)
)
async def get_difference(
    request: Request, daemon: Daemon, sides: Annotated[Sides, Query()]
) -> Response:
    """Compares two kept plans. A side that is left out is the plan in force.

    With neither, it compares the plan in force with the waiting one, or else the plan that it
    replaced with the plan in force.
    """
    view = daemon.controller.custody.view
    old, new = _numbers(view, sides)
    in_memory = {one.record.id: one.plan for one in (view.current, view.waiting) if one}

    async def content(number: int) -> Plan | StoredFile:
        return in_memory.get(number) or await run_in_threadpool(stored_file, daemon, number, "plan")

    task = Comparing((old, new), (await content(old), await content(new)), sides.traffic)
    return Response(await daemon.comparisons.run(request, task), media_type="application/json")


def _numbers(view: View, sides: Sides) -> tuple[int, int]:
    if sides.old and sides.new:
        return sides.old, sides.new
    current = in_force(view).record
    if sides.old or sides.new:
        return sides.old or current.id, sides.new or current.id
    if view.waiting:
        return current.id, view.waiting.record.id
    if current.replaced is None:
        raise Refused(
            f"there is nothing to compare: plan {current.id} replaced none, and none waits"
        )
    return current.replaced, current.id
