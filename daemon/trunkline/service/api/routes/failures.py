"""The ranked failure sweep."""

from functools import cache
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.failures.scenarios import Kind
from trunkline.service.api.backend import Backend, Daemon
from trunkline.service.api.lookups import chosen
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Choice, Name, Page, Paging, Text
from trunkline.service.api.what_if.shapes import Failure
from trunkline.service.api.what_if.sweeping import Sweeping
from trunkline.service.api.what_if.sweeps import State, Sweeps

router = APIRouter(tags=["what-if"])


class Wanted(Paging):
    configuration: Name | None = Field(None, description="By default, the one in force.")
    kind: Kind = Field("link", description="What fails, one at a time.")
    start: bool = Field(False, description="Starts a sweep, unless one is under way or up to date.")


class FailurePage(Page):
    plan: int | None = Field(description="The one that was swept. It may be in force no longer.")
    configuration: str
    state: State
    error: Text | None
    scenarios: int | None = Field(description="How many to examine. `total` have been so far.")
    items: list[Failure]


@router.get("/failures", responses=documented(404, 429, 503, 507))
async def list_failures(daemon: Daemon, wanted: Annotated[Wanted, Query()]) -> FailurePage:
    """What each single failure does to the plan in force, the worst first. It answers at once."""
    kept, period = chosen(daemon, Choice(configuration=wanted.configuration, limit=1, offset=0))
    if wanted.start:
        run = await run_in_threadpool(daemon.controller.runs.task, daemon.controller.policy)
        sweep = _sweeps(daemon).start(Sweeping(kept, period, wanted.kind, run.path_limits))
    else:
        sweep = _sweeps(daemon).find(kept.record.id, period.name, wanted.kind)
    state, found = sweep.state, sweep.worst_first()
    return FailurePage(
        plan=sweep.plan,
        configuration=sweep.configuration,
        state=state,
        error=sweep.error,
        scenarios=sweep.count,
        total=len(found),
        items=list(map(Failure.model_validate, found[wanted.window])),
    )


@cache
def _sweeps(daemon: Backend) -> Sweeps:
    return Sweeps(daemon.sweeps)
