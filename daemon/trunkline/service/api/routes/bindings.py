"""The LSPs that UseLSP keeps source prefixes on."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import Field

from trunkline.service.api.backend import Daemon
from trunkline.service.api.lookups import in_force
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Page, Paging, Shape

router = APIRouter(tags=["LSPs"])


class Binding(Shape):
    prefix: str
    rule: str | None = Field(description="Null for a hole in a shorter prefix.")
    lsps: list[str] = Field(description="Without any, the traffic follows its trunk's split.")


class BindingPage(Page):
    items: list[Binding]


@router.get("/bindings", responses=documented(503))
def list_bindings(daemon: Daemon, paging: Annotated[Paging, Query()]) -> BindingPage:
    """The source prefixes that are kept on explicit LSPs, the longest first."""
    in_force(daemon.controller.custody.view)
    if (live := daemon.controller.pilot.live()) is None:
        raise HTTPException(503, "the controllers are not running; see the status")
    items = [Binding.model_validate(one) for one in live.bindings[paging.window]]
    return BindingPage(total=len(live.bindings), items=items)
