"""The demands that the history of measurements gives."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.model.forecast import DEFAULT_PERCENTILE
from trunkline.service.api.backend import Daemon
from trunkline.service.api.downloads import described, download
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Parameters
from trunkline.service.api.tasks import Forecasting
from trunkline.service.laid_rates import Forecast
from trunkline.service.refusals import Refused

router = APIRouter(tags=["demands"])

_CSV = "text/csv"


class Wanted(Parameters):
    percentile: float | None = Field(
        None, ge=0, le=100, description="By default `forecast_percentile`, or else 95."
    )


@router.get(
    "/forecast",
    response_class=Response,
    responses=described("A demands file.", _CSV) | documented(409, 429, 507),
)
async def get_forecast(
    request: Request, daemon: Daemon, wanted: Annotated[Wanted, Query()]
) -> Response:
    """Each period's demands, from the history of measured trunk rates."""
    controller = daemon.controller
    if not (buckets := controller.pilot.history.recent(controller.journal.clock())):
        raise Refused("no trunk's rate was measured in the last 7 days; estimates do not count")
    choices = wanted.percentile, controller.config.monitoring.forecast_percentile
    percentile = next((one for one in choices if one is not None), DEFAULT_PERCENTILE)
    run = replace(await run_in_threadpool(controller.runs.task, controller.policy), in_force=None)
    file = await daemon.forecasts.run(request, Forecasting(run, Forecast(buckets, percentile)))
    return download(request, file, _CSV)
