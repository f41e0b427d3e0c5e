"""A link's planned and measured load over time."""

import math
from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from trunkline.service.api.backend import Daemon
from trunkline.service.api.lookups import in_force, named
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Name, Parameters, Shape

router = APIRouter(tags=["links"])


class WhichLink(Parameters):
    id: Name


class Step(Shape):
    """Each load is the highest in the step."""

    time: datetime = Field(description="Its start.")
    load_mbps: float = Field(description="As planned in the configuration then in force.")
    measured_mbps: float | None = Field(description="Null if unknown or stale.")


class History(Shape):
    step_s: int
    items: list[Step] = Field(description="Oldest first.")


@router.get("/links/history", responses=documented(404, 503))
def get_link_history(daemon: Daemon, wanted: Annotated[WhichLink, Query()]) -> History:
    """One link's load over the last day, or since the daemon started."""
    named("link", wanted.id, in_force(daemon.controller.custody.view).plan.network.link_index)
    (step_s, samples), items = daemon.controller.pilot.link_history.samples, []
    for start_s, links, mbps in samples:
        if wanted.id in links:
            planned, measured = mbps[:, links[wanted.id]].tolist()
            known = None if math.isnan(measured) else measured
            time = datetime.fromtimestamp(start_s, UTC)
            items.append(Step(time=time, load_mbps=planned, measured_mbps=known))
    return History(step_s=step_s, items=items)
