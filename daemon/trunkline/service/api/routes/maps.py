"""The network as a drawing, and every link's load in a form that is cheap to ask for often."""

from functools import cache
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from trunkline.maps.scale import DIGITS, Look
from trunkline.model.arrays import Floats
from trunkline.model.classes import canonical_class
from trunkline.model.network import Network
from trunkline.service.api.backend import Backend, Daemon
from trunkline.service.api.downloads import download
from trunkline.service.api.lookups import chosen, live_for, named
from trunkline.service.api.memo import Memo
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Choice, Name, Parameters, Shape
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.map_tasks import MapTask
from trunkline.service.store.files import StoredFile

router = APIRouter(tags=["map"])


class WhichPlan(Parameters):
    plan: Literal["current", "waiting"] = "current"

    @property
    def choice(self) -> Choice:
        return Choice.model_validate(self.model_dump(include={"plan", "configuration"}))


class WhichConfiguration(WhichPlan):
    configuration: Name | None = Field(None, description="By default, the one for the present.")


class WhichLoads(WhichConfiguration):
    traffic_class: Name | None = Field(None, alias="class", description="By default, all.")


class MapNode(Shape):
    name: str
    x: float
    y: float = Field(description="It grows downwards.")


class MapLink(Shape):
    id: str
    name: str | None
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    capacity_mbps: float
    reverse: str | None = Field(description="The id of the other direction.")
    x: float = Field(description="Of its middle.")
    y: float


class Scale(Shape):
    bands: list[Look]
    down: Look
    unknown: Look


class Map(Shape):
    revision: str = Field(description="It changes with the network.")
    geographic: bool = Field(description="Whether the places come from coordinates.")
    width: float
    height: float
    nodes: list[MapNode]
    links: list[MapLink]
    scale: Scale


class Summary(Shape):
    max_utilization: float
    baseline_max_utilization: float
    gap: float | None
    placed_mbps: float
    unplaced_mbps: float
    trunks: int
    lsps: int


class Loads(Shape):
    """Each list of utilizations is in the order of the links of the map with this `revision`."""

    revision: str
    plan: int
    configuration: str
    in_force: bool
    configurations: list[str]
    classes: list[str]
    summary: Summary = Field(description="Of all classes.")
    down: list[str] = Field(description="In the plan, and if it is in force, also now.")
    planned: list[float | None]
    baseline: list[float | None] | None = Field(description="Null for a single class.")
    measured: list[float | None] | None = Field(
        description="Null unless it is in force. An entry is null if unknown or stale."
    )


@router.get("/map", response_model=Map, responses=documented(404, 429, 503))
async def get_map(
    request: Request, daemon: Daemon, wanted: Annotated[WhichPlan, Query()]
) -> Response:
    """Where to draw a plan's nodes and links, and in which colours."""
    task = _task(chosen(daemon, wanted.choice)[0])
    file = await _maps(daemon).get(request, task.revision, task)
    return download(request, file, "application/json")


@router.get("/map/loads", responses=documented(404, 503))
def get_map_loads(daemon: Daemon, wanted: Annotated[WhichLoads, Query()]) -> Loads:
    """Every link's planned, measured and shortest-path utilization in one configuration."""
    kept, period = chosen(daemon, wanted.choice)
    network, loads, view = kept.plan.network, period.links, daemon.controller.custody.view
    live, in_force = live_for(daemon, period), period is view.configuration
    readings = live.measured if live else None
    planned, measured = loads.load, readings.link_mbps if readings else loads.load * np.nan
    if wanted.traffic_class is not None:
        rows = {name: row for row, name in enumerate(loads.classes)}
        row = named("class", canonical_class(wanted.traffic_class), rows)
        planned, measured = (
            loads.class_load[row],
            readings.class_mbps[row] if readings else measured,
        )
    down = {network.links[at].id for at in np.flatnonzero(~loads.up)}
    if in_force:
        down |= view.standing.all_links_down & network.link_index.keys()
    placed = float(period.lsps.bandwidth_mbps.sum())
    counts = {"placed_mbps": placed, "trunks": len(period.trunks), "lsps": len(period.lsps)}
    return Loads(
        revision=_task(kept).revision,
        plan=kept.record.id,
        configuration=period.name,
        in_force=in_force,
        configurations=[one.name for one in kept.plan.periods],
        classes=list(loads.classes),
        summary=Summary.model_validate(vars(period.summary) | counts),
        down=sorted(down),
        planned=_shares(network, planned),
        baseline=None if wanted.traffic_class else _shares(network, loads.baseline_load),
        measured=_shares(network, measured) if in_force else None,
    )


@cache
def _maps(daemon: Backend) -> Memo[StoredFile]:
    return Memo(daemon.layouts, size=4)


def _task(kept: KeptPlan) -> MapTask:
    return MapTask(kept.plan.network, kept.files["network"])


def _shares(network: Network, mbps: Floats) -> list[float | None]:
    shares = network.utilizations(mbps).round(DIGITS).astype(object)
    shares[np.isnan(mbps)] = None
    return list(shares)
