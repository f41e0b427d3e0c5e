"""What the daemon asks of the optical layer, and that layer's answers."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.model.wording import printable
from trunkline.service.api.backend import Backend, Daemon, User
from trunkline.service.api.problems import documented
from trunkline.service.api.routes.requests import Decisions
from trunkline.service.api.shapes import LARGEST_NUMBER, Body, Page, Paging, Shape
from trunkline.service.on_demand import optics, state
from trunkline.service.on_demand.draft import Draft
from trunkline.service.on_demand.state import Phase

router = APIRouter(tags=["on demand"])

Action = Literal["setup", "teardown"]
Id = Annotated[int, Path(ge=1, le=LARGEST_NUMBER)]

_REFUSALS = documented(404, 409, 429, 507)


class LightpathFilter(Paging):
    state: Phase | None = None


class Confirmation(Body):
    action: Action = Field(description="What has been done, so that a late answer is not misread.")


class LightpathRefusal(Body):
    reason: str | None = Field(None, max_length=1000, description="For the decision log.")


class Lightpath(Shape):
    id: int = Field(description="It is never given again.")
    state: Phase
    action: Action | None = Field(description="What the optical layer is asked to do.")
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    traffic_class: str = Field(alias="class")
    links: list[str] = Field(description="Its fibres.")
    wavelength: int = Field(description="From 1, since 0 is the link's own.")
    capacity_mbps: float
    since: datetime = Field(description="Of its state, or of the last reminder.")


class LightpathPage(Page):
    items: list[Lightpath]


@router.get("/lightpaths")
def list_lightpaths(daemon: Daemon, wanted: Annotated[LightpathFilter, Query()]) -> LightpathPage:
    """The lightpaths, oldest first, with the latest of those that have ended."""
    every = daemon.controller.custody.view.on_demand.lightpaths.values()
    found = [one for one in every if wanted.state in (None, one.phase)]
    items = [x.published() | {"since": x.since} for x in found[wanted.window]]
    return LightpathPage.model_validate({"total": len(found), "items": items})


@router.post("/lightpaths/{id}/confirm", responses=_REFUSALS)
async def confirm_lightpath(daemon: Daemon, user: User, id: Id, body: Confirmation) -> Decisions:
    """Says that it has been set up, or torn down. Saying so again changes nothing."""
    act = optics.confirm_setup if body.action == "setup" else optics.confirm_teardown
    return await _hear(daemon, user, id, act)


@router.post("/lightpaths/{id}/refuse", responses=_REFUSALS)
async def refuse_lightpath(
    daemon: Daemon, user: User, id: Id, body: LightpathRefusal | None = None
) -> Decisions:
    """Says that it will not be set up, or that it has been lost."""
    reason = printable(body.reason) if body and body.reason else None
    return await _hear(daemon, user, id, partial(optics.refuse, reason=reason))


async def _hear(
    daemon: Backend, user: str, number: int, act: Callable[[Draft, state.Lightpath], None]
) -> Decisions:
    async with daemon.requests.turn():
        answer = await run_in_threadpool(daemon.controller.on_demand.hear, user, number, act)
    return Decisions.model_validate(answer)
