"""Changing the stored rules, and their history."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from trunkline.repository.store import Revision
from trunkline.service.api.backend import Backend, Daemon, User
from trunkline.service.api.policy_shapes import (
    Application,
    Applied,
    HistoryQuery,
    OfStore,
    RevisionFiles,
    RevisionPage,
    StoreList,
    Trial,
    Verdict,
)
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import LARGEST_NUMBER
from trunkline.service.policy_tasks import Applying, Change, Listing, Recalling, Stores, Trying
from trunkline.service.refusals import NotFound, Refused, require_known
from trunkline.service.store import decisions
from trunkline.service.workers import Worker

router = APIRouter(tags=["policies"])

_JSON = "application/json"
_COMMIT_WITHIN_S = 600


@router.get("/policies/stores", response_model=StoreList, responses=documented(429))
async def list_policy_stores(request: Request, daemon: Daemon) -> Response:
    """Each configured store with the texts of its files, whether or not they are in force."""
    return Response(await daemon.checks.run(request, Listing(_stores(daemon))), media_type=_JSON)


@router.post("/policies/try", response_model=Verdict, responses=documented(404, 429))
async def try_policy_change(request: Request, daemon: Daemon, body: Trial) -> Response:
    """Checks the whole policy that would result, and changes nothing."""
    stores = _stores(daemon)
    task = Trying(Change(stores, _location(stores, body.store), None, body.files))
    return Response(await daemon.checks.run(request, task), media_type=_JSON)


@router.post("/policies/apply", responses=documented(404, 409, 429))
async def apply_policy_change(daemon: Daemon, user: User, body: Application) -> Applied:
    """Replaces files of one store, all or nothing. The daemon then takes them like any change."""
    stores = _stores(daemon)
    change = Change(stores, _location(stores, body.store), body.version, body.files)
    async with daemon.policy_changes.turn():
        # It goes on if the client leaves, so that no commit is missing from the log.
        worker = Worker(Applying(change, user, body.message), _COMMIT_WITHIN_S, lambda note: None)
        stored = await asyncio.shield(asyncio.wrap_future(worker.future))
    if isinstance(stored, str):
        raise Refused(stored)
    revision = stored.revision
    text = f"Stored revision {revision.number} of {change.location}: {revision.what}"
    decision = decisions.Decision(decisions.Kind.POLICY, text, "request", user=user)
    await run_in_threadpool(daemon.controller.journal.note, decision)
    return Applied.model_validate(stored._asdict() | {"decision": decision})


@router.get("/policies/history", responses=documented(404, 429))
async def list_revisions(daemon: Daemon, query: Annotated[HistoryQuery, Query()]) -> RevisionPage:
    """Who changed a store, when and how, newest first."""
    revisions = (await _history(daemon, query.store))[::-1]
    return RevisionPage.model_validate({"total": len(revisions), "items": revisions[query.window]})


@router.get(
    "/policies/history/{number}", response_model=RevisionFiles, responses=documented(404, 429)
)
async def get_revision(
    request: Request,
    daemon: Daemon,
    number: Annotated[int, Path(ge=1, le=LARGEST_NUMBER)],
    query: Annotated[OfStore, Query()],
) -> Response:
    """The files as a revision left them. Applying them restores it."""
    if number not in [one.number for one in await _history(daemon, query.store)]:
        raise NotFound(f"revision {number} is not among those that are kept")
    stores = _stores(daemon)
    task = Recalling(stores, _location(stores, query.store), number)
    return Response(await daemon.checks.run(request, task), media_type=_JSON)


def _stores(daemon: Backend) -> Stores:
    config = daemon.controller.config
    return Stores(config.sources, config.ldap)


def _location(stores: Stores, wanted: str | None) -> str:
    known = stores.by_location()
    if wanted:
        require_known("store", {wanted}, known.keys(), "give its location", "the daemon")
    return wanted or next(iter(known), "")


async def _history(daemon: Backend, wanted: str | None) -> list[Revision]:
    stores = _stores(daemon)
    store = stores.by_location().get(_location(stores, wanted))
    async with daemon.checks.turn():
        return await run_in_threadpool(store.history) if store else []
