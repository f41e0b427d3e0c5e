"""A run on other inputs, whose result is only reported."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.service.api.backend import Daemon
from trunkline.service.api.difference_shape import Difference
from trunkline.service.api.lookups import in_force
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Body, Name, Outcome
from trunkline.service.api.what_if.shapes import SupposedConfiguration
from trunkline.service.api.what_if.supposing import Elements, Supposing
from trunkline.service.controller import Controller
from trunkline.service.store.files import StoredFile

router = APIRouter(tags=["what-if"])


class Supposition(Body):
    policy: str | None = Field(
        None, max_length=MAX_FILE_BYTES, description="Replaces all of the rules in force."
    )
    failed_links: list[Name] = Field([], description="Besides those that are down.")
    failed_nodes: list[Name] = Field([], description="Each fails with all of its links.")
    drained_links: list[Name] = Field([], description="As by a Drain rule with no condition.")
    drained_nodes: list[Name] = Field([], description="All links of each are drained.")
    demands: str | None = Field(None, min_length=1, description="CSV, in place of the demands.")
    scale: float = Field(1, ge=0.001, le=1000, description="Multiplies every demand.")
    traffic: bool = Field(False, description="Also list each trunk and LSP that changes.")
    details: bool = Field(False, description="Also give `configurations`.")


class WhatIf(Outcome):
    plan: int = Field(description="The plan in force, which the difference starts from.")
    notes: list[str]
    difference: Difference
    configurations: list[SupposedConfiguration] | None = Field(description="Only with `details`.")


@router.post("/what-if", response_model=WhatIf, responses=documented(429, 503, 507))
async def try_what_if(request: Request, daemon: Daemon, body: Supposition) -> Response:
    """Dimensions from the plan in force with these changes. Nothing is applied or stored."""
    task = await run_in_threadpool(_task, daemon.controller, body)
    return Response(await daemon.what_ifs.run(request, task), media_type="application/json")


def _task(controller: Controller, body: Supposition) -> Supposing:
    kept = in_force(controller.custody.view)
    run = replace(controller.runs.task(controller.policy), in_force=None)
    if body.demands is not None:
        run = replace(run, uploaded_demands=StoredFile.of("demands", [body.demands.encode()]))
    return Supposing(
        run,
        kept.plan,
        kept.record.id,
        body.policy,
        Elements(frozenset(body.failed_links), frozenset(body.failed_nodes)),
        Elements(frozenset(body.drained_links), frozenset(body.drained_nodes)),
        body.scale,
        body.traffic,
        body.details,
    )
