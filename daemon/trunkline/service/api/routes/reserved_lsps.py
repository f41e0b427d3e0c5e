"""The LSPs of bookings and on-demand requests, as they should be now."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import Field

from trunkline.routers.driver import State
from trunkline.service.api.backend import Daemon
from trunkline.service.api.routes.routers import OnRouter
from trunkline.service.api.shapes import Page, Paging
from trunkline.service.reserved_lsps import reserved_lsps
from trunkline.service.routers.lsp_states import LspStates

router = APIRouter(tags=["LSPs"])


class ReservedFilter(Paging):
    state: State | None = None


class ReservedLsp(OnRouter):
    name: str
    kind: Literal["booking", "direct"]
    ingress: str = Field(serialization_alias="from")
    egress: str = Field(serialization_alias="to")
    traffic_class: str = Field(serialization_alias="class")
    links: list[str] = Field(description="Empty if it is on lightpaths.")
    protection: list[str] = Field(serialization_alias="protection_links")
    lightpaths: list[int]
    mbps: float = Field(serialization_alias="bandwidth_mbps")


class ReservedLspPage(Page):
    items: list[ReservedLsp]


@router.get("/reserved-lsps")
def list_reserved_lsps(
    daemon: Daemon, wanted: Annotated[ReservedFilter, Query()]
) -> ReservedLspPage:
    """The booked and direct LSPs that should exist now, beside those of the plan."""
    view, now = daemon.controller.custody.view, daemon.controller.journal.clock()
    found, states = reserved_lsps(view, now), LspStates(daemon.controller.fleet, view)
    if wanted.state:
        found = [one for one in found if states.of_reserved(one).state == wanted.state]
    items = [vars(one) | states.of_reserved(one)._asdict() for one in found[wanted.window]]
    return ReservedLspPage.model_validate({"total": len(found), "items": items})
