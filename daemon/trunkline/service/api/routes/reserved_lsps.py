"""The LSPs of bookings and on-demand requests, as they should be now."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import Field

from trunkline.service.api.backend import Daemon
from trunkline.service.api.shapes import Page, Paging, Shape
from trunkline.service.reserved_lsps import reserved_lsps

router = APIRouter(tags=["LSPs"])


class ReservedLsp(Shape):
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
def list_reserved_lsps(daemon: Daemon, paging: Annotated[Paging, Query()]) -> ReservedLspPage:
    """The booked and direct LSPs that should exist now, beside those of the plan."""
    found = reserved_lsps(daemon.controller.custody.view, daemon.controller.journal.clock())
    return ReservedLspPage.model_validate({"total": len(found), "items": found[paging.window]})
