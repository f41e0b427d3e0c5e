"""The demands that runs use: the configured file, or an upload in its place."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from trunkline.service.api.backend import Backend, Daemon, User
from trunkline.service.api.downloads import described, download
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Decision
from trunkline.service.input_files import read_whole
from trunkline.service.refusals import NotFound
from trunkline.service.store import files
from trunkline.service.store.files import StoredFile

router = APIRouter(tags=["demands"])

_CSV = "text/csv"
_CSV_BODY = {"requestBody": {"required": True, "content": {_CSV: {"schema": {"type": "string"}}}}}


@router.get(
    "/demands",
    response_class=Response,
    responses=described("The file.", _CSV) | documented(404, 507),
)
def get_demands(request: Request, daemon: Daemon) -> Response:
    """The uploaded demands, or else the configured ones."""
    with daemon.database.reading() as connection:
        file = files.held(connection, "demands")
    if file is None:
        if (path := daemon.controller.config.sources.demands) is None:
            raise NotFound(
                "no demands are uploaded, and the configured ones are in the network file"
            )
        file = StoredFile.of(path.name, [read_whole(path, None)])
    return download(request, file, _CSV)


@router.put("/demands", openapi_extra=_CSV_BODY, responses=documented(429, 507))
async def upload_demands(request: Request, daemon: Daemon, user: User) -> Decision:
    """Checks the demands, uses them until they are withdrawn, and starts a run."""
    return await _set_demands(daemon, user, await request.body())


@router.delete("/demands", responses=documented(404, 429, 507))
async def withdraw_demands(daemon: Daemon, user: User) -> Decision:
    """Goes back to the configured demands, and starts a run."""
    return await _set_demands(daemon, user, None)


async def _set_demands(daemon: Backend, user: str, content: bytes | None) -> Decision:
    async with daemon.uploads.turn():
        decision = await run_in_threadpool(daemon.controller.set_demands, user, content)
    return Decision.model_validate(decision)
