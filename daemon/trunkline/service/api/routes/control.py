"""What an operator tells the daemon to do about its plans."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.service.api.backend import Daemon, User
from trunkline.service.api.lanes import until
from trunkline.service.api.lookups import stored_record
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Body, Decision, Number, PlanSummary, Shape

router = APIRouter(tags=["control"])

_LONGEST_WAIT_S = 86_400


class Patience(Body):
    wait_s: float = Field(0, ge=0, le=_LONGEST_WAIT_S, description="How long to wait for the run.")


class Run(Shape):
    ticket: int = Field(description="The run has ended when `last_run` in the status has as high.")
    decision: Decision | None = Field(
        None, description="Of the kind `applied`, `waiting`, `kept` or `failed`, once it has ended."
    )
    plan: PlanSummary | None = Field(None, description="The plan that the decision names.")


class Target(Body):
    plan: Number | None = None


@router.post("/dimension", responses={202: {"model": Run, "description": "It has not ended yet."}})
async def dimension(
    request: Request, response: Response, daemon: Daemon, user: User, body: Patience | None = None
) -> Run:
    """Asks for a run. Requests that arrive together make one."""
    runs, ticket = daemon.controller.runs, daemon.controller.request_run(user)

    def has_ended() -> bool:
        return runs.last is not None and runs.last.ticket >= ticket

    await until(request, has_ended, body.wait_s if body else 0)
    if not has_ended() or runs.last is None:
        response.status_code = 202
        return Run(ticket=ticket, decision=None, plan=None)
    decision, plan = Decision.model_validate(runs.last.decision), None
    if decision.plan is not None:
        plan = PlanSummary.of(await run_in_threadpool(stored_record, daemon, decision.plan))
    return Run(ticket=ticket, decision=decision, plan=plan)


@router.post("/approve", responses=documented(409, 507))
def approve(daemon: Daemon, user: User, body: Target | None = None) -> Decision:
    """Applies the waiting plan. With `plan`, only if that is the one that waits."""
    decision = daemon.controller.interventions.approve(user, body.plan if body else None)
    return Decision.model_validate(decision)


@router.post("/rollback", responses=documented(404, 409, 507))
def rollback(daemon: Daemon, user: User, body: Target | None = None) -> Decision:
    """Restores an earlier plan, by default the one before, and holds it until `resume`."""
    return Decision.model_validate(daemon.controller.rollback(user, body.plan if body else None))


@router.post("/pause", responses=documented(507))
def pause(daemon: Daemon, user: User) -> Decision:
    """Stops all changes, including the switches between configurations, until `resume`."""
    return Decision.model_validate(daemon.controller.interventions.pause(user))


@router.post("/resume", responses=documented(507))
def resume(daemon: Daemon, user: User) -> Decision:
    """Ends a pause and a hold, and starts a run."""
    return Decision.model_validate(daemon.controller.resume(user))
