"""Finds what a request names, or says why it is not there."""

from collections.abc import Mapping
from typing import TypeVar

from fastapi import HTTPException

from trunkline.errors import nearest
from trunkline.model.plan import PeriodPlan
from trunkline.model.units import quoted
from trunkline.service.api.backend import Backend
from trunkline.service.api.shapes import Choice
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.refusals import NotFound
from trunkline.service.steering.live import Live
from trunkline.service.store import files, plans
from trunkline.service.store.files import Role, StoredFile
from trunkline.service.store.plans import PlanRecord
from trunkline.service.view import View

_Found = TypeVar("_Found")


def in_force(view: View) -> KeptPlan:
    if view.current is None:
        raise HTTPException(503, "no plan is in force yet")
    return view.current


def chosen(daemon: Backend, choice: Choice) -> tuple[KeptPlan, PeriodPlan]:
    view = daemon.controller.custody.view
    kept = view.waiting if choice.plan == "waiting" else in_force(view)
    if kept is None:
        raise NotFound("no plan is waiting")
    if choice.configuration is not None:
        by_name = {one.name: one for one in kept.plan.periods}
        return kept, named("configuration", choice.configuration, by_name)
    standing = view.configuration if kept is view.current else None
    return kept, standing or kept.plan.configuration_at(daemon.controller.journal.clock())


def named(noun: str, name: str, known: Mapping[str, _Found]) -> _Found:
    if name not in known:
        guess = nearest(name[:200], known)
        hint = f"; did you mean {quoted(guess)}?" if guess else ""
        raise NotFound(f"the plan has no {noun} {quoted(name)}{hint}")
    return known[name]


def stored_record(daemon: Backend, number: int) -> PlanRecord:
    with daemon.database.reading() as connection:
        record = plans.find(connection, number)
    if record is None:
        raise NotFound(f"there is no plan {number}, or it is no longer kept")
    return record


def stored_file(daemon: Backend, number: int, role: Role) -> StoredFile:
    with daemon.database.reading() as connection:
        file = files.file_of(connection, number, role)
    if file is None:
        stored_record(daemon, number)
        raise NotFound(f"plan {number} has no {role} file")
    return file


def live_for(daemon: Backend, configuration: PeriodPlan) -> Live | None:
    """None unless the configuration is in force."""
    if configuration is not daemon.controller.custody.view.configuration:
        return None
    live = daemon.controller.pilot.live()
    return live if live and live.configuration is configuration else None
