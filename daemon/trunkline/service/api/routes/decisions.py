"""The decision log."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from trunkline.service.api.backend import Daemon
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import Decision, Limited, Name, Number, Shape
from trunkline.service.store import decisions
from trunkline.service.store.decisions import Kind

router = APIRouter(tags=["decisions"])


class DecisionFilter(Limited):
    before: Number | None = Field(None, description="Only entries with a lower id.")
    kind: Kind | None = None
    rule: Name | None = None
    plan: Number | None = None


class Entry(Decision):
    id: int
    time: datetime


class DecisionPage(Shape):
    items: list[Entry]
    next_before: int | None = Field(description="The `before` of the next page, if there is one.")


@router.get("/decisions", responses=documented(507))
def list_decisions(daemon: Daemon, wanted: Annotated[DecisionFilter, Query()]) -> DecisionPage:
    """What happened, with its trigger, rule and user, newest first."""
    with daemon.database.reading() as connection:
        found = decisions.newest(
            connection, wanted.limit + 1, wanted.before, wanted.kind, wanted.rule, wanted.plan
        )
    items = [Entry(id=one.id, time=one.time, **vars(one.decision)) for one in found[: wanted.limit]]
    return DecisionPage(items=items, next_before=items[-1].id if len(found) > len(items) else None)
