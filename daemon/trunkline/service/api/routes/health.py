"""What supervisors and Prometheus ask, without a token."""

from fastapi import APIRouter, HTTPException
from fastapi.responses import PlainTextResponse

from trunkline.service.api.backend import Daemon
from trunkline.service.api.problems import documented

router = APIRouter(tags=["health"], default_response_class=PlainTextResponse)


@router.get("/healthz")
async def get_health() -> str:
    """Answers while the daemon runs."""
    return "ok\n"


@router.get("/readyz", responses=documented(503))
async def get_readiness(daemon: Daemon) -> str:
    """Ready means that a plan is being served."""
    if daemon.controller.custody.view.current is None:
        raise HTTPException(503, "no plan is in force yet")
    return "ready\n"


@router.get("/metrics")
def get_metrics(daemon: Daemon) -> PlainTextResponse:
    """In the Prometheus text format."""
    return PlainTextResponse(daemon.metrics(), media_type="text/plain; version=0.0.4")
