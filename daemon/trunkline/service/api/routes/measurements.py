"""Pushing measurements, reading them, and the health of their sources."""

from datetime import datetime
from typing import Annotated, Any, Literal

import numpy as np
from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.formats.source import ignore
from trunkline.monitoring.health import State
from trunkline.monitoring.hub import Shown
from trunkline.monitoring.pushed import Push
from trunkline.monitoring.readings import Kind
from trunkline.service.api.backend import Daemon
from trunkline.service.api.lookups import in_force
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Page, Paging, Shape, Text
from trunkline.service.push_parsing import Parsing
from trunkline.service.steering.live import Live

router = APIRouter(tags=["measurements"])

_PARSED_IN_PLACE_BYTES = 2**19
"""Parsing holds the interpreter's lock, and more would delay other requests."""


class Receipt(Shape):
    accepted: int
    late: int = Field(description="Older than what had been pushed before.")
    ignored: list[Text] = Field(description="A sentence for each kind of row that is not used.")


class MeasurementFilter(Paging):
    kind: Kind = Kind.LINKS


class Measurement(Shape):
    link: str | None = None
    ingress: str | None = Field(None, alias="from")
    egress: str | None = Field(None, alias="to")
    traffic_class: str | None = Field(None, alias="class")
    rate_mbps: float | None = None
    status: Literal["up", "down", "unknown"] | None = None
    source: str | None = Field(description="Null for an estimate.")
    estimated: bool
    time: datetime = Field(description="The end of its interval, or when it was estimated.")
    interval_s: float | None
    age_s: float
    stale: bool


class MeasurementPage(Page):
    items: list[Measurement]


class Source(Shape):
    source: str = Field(description="`push`, `prometheus`, or `snmp:` and a node's name.")
    state: State
    text: Text = Field(validation_alias="sentence")
    time: datetime = Field(description="Of the last poll or push.")


class SourcePage(Page):
    items: list[Source]


def _push_body() -> dict[str, Any]:
    """The route reads the body itself, so its schema has no place among the components."""
    schema = Push.model_json_schema()
    rows = schema.pop("$defs")
    for kind in Kind:
        table = schema["properties"][kind]
        table["items"] = rows[table["items"]["$ref"].rpartition("/")[2]]
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


@router.post("/measurements", openapi_extra=_push_body(), responses=documented(429, 503))
async def push_measurements(request: Request, daemon: Daemon) -> Receipt:
    """Takes in rates and link statuses. A push token may do this and nothing else."""
    controller, task = daemon.controller, Parsing(await request.body())
    in_force(controller.custody.view)
    now = controller.journal.clock()
    if len(task.body) > _PARSED_IN_PLACE_BYTES:
        columns = await daemon.pushes.run(request, task)
    else:
        columns = await run_in_threadpool(task, ignore)
    await run_in_threadpool(controller.pilot.live)  # The monitor must know the plan's names.
    columns = columns._replace(time=columns.time or now)
    taken = await run_in_threadpool(
        controller.pilot.monitor.push, columns, controller.journal.clock()
    )
    return Receipt(accepted=taken.accepted, late=taken.late, ignored=list(map(str, taken.ignored)))


@router.get("/measurements", response_model_exclude_unset=True)
def list_measurements(
    daemon: Daemon, wanted: Annotated[MeasurementFilter, Query()]
) -> MeasurementPage:
    """The latest readings of one kind, stale ones too. For trunks, the estimates follow."""
    pilot, now = daemon.controller.pilot, daemon.controller.journal.clock()
    total, readings = pilot.monitor.view(wanted.kind, now, wanted.offset, wanted.limit)
    items = [_reading(one, wanted.kind) for one in readings]
    if wanted.kind is Kind.TRUNKS and (live := pilot.live()) and live.measured:
        estimated = np.flatnonzero(live.measured.trunk_estimated)
        page = estimated[max(wanted.offset - total, 0) :][: wanted.limit - len(items)]
        items += [_estimate(live, trunk, now) for trunk in page.tolist()]
        total += len(estimated)
    return MeasurementPage(total=total, items=items)


@router.get("/measurements/sources")
def list_sources(daemon: Daemon, paging: Annotated[Paging, Query()]) -> SourcePage:
    """How each source of measurements is doing, by name."""
    every = daemon.controller.pilot.monitor.health(daemon.controller.journal.clock())
    items = [Source.model_validate(one) for one in every[paging.window]]
    return SourcePage(total=len(every), items=items)


def _reading(shown: Shown, kind: Kind) -> Measurement:
    value: dict[str, object] = {"rate_mbps": shown.value}
    if kind is Kind.STATUS:
        value = {"status": "unknown" if shown.value is None else "up" if shown.value else "down"}
    return Measurement.model_validate(vars(shown) | shown.names | value | {"estimated": False})


def _estimate(live: Live, trunk: int, now: datetime) -> Measurement:
    assert live.measured
    trunks, nodes, time = live.configuration.trunks, live.network.nodes, live.measured.time
    fields = {
        "from": nodes[trunks.source[trunk]].name,
        "to": nodes[trunks.target[trunk]].name,
        "class": trunks.classes[trunks.traffic_class[trunk]],
        "rate_mbps": live.measured.trunk_mbps[trunk],
        "source": None,
        "estimated": True,
        "time": time,
        "interval_s": None,
        "age_s": max((now - time).total_seconds(), 0),
        "stale": False,
    }
    return Measurement.model_validate(fields)
