"""Failure sweeps that run without a request waiting for them, and their results so far."""

import asyncio
from dataclasses import dataclass, field
from typing import Any, Literal

import orjson
from starlette.exceptions import HTTPException

from trunkline.errors import InputError
from trunkline.failures.scenarios import Kind
from trunkline.service.api.lanes import Lane
from trunkline.service.api.what_if.sweeping import Sweeping
from trunkline.service.workers import WorkerFailed

State = Literal["none", "queued", "running", "done", "failed"]

_MOST_KEPT = 16


@dataclass(eq=False)
class Sweep:
    plan: int | None
    configuration: str
    kind: Kind
    state: State = "none"
    error: str | None = None
    count: int | None = None
    _found: list[dict[str, Any]] = field(default_factory=list)

    @property
    def is_under_way(self) -> bool:
        return self.state in ("queued", "running")

    def hear(self, note: str) -> None:
        message = orjson.loads(note)
        if "count" in message:
            self.count, self.state = message["count"], "running"
        else:
            self._found.append(message)

    def worst_first(self) -> list[dict[str, Any]]:
        """Equals stay in the order of the network's file, as in the command."""
        found = sorted(self._found.copy(), key=lambda x: (x["severity"], -x["place"]), reverse=True)
        return [one["finding"] for one in found]


class Sweeps:
    """Used only on the event loop. A new plan neither stops a sweep nor starts one."""

    def __init__(self, lane: Lane) -> None:
        self._lane, self._kept = lane, list[Sweep]()
        self._tasks = set[asyncio.Task[None]]()

    def find(self, plan: int, configuration: str, kind: Kind) -> Sweep:
        """The one that is under way, or else that plan's, or else the latest."""
        alike = [x for x in self._kept if (x.configuration, x.kind) == (configuration, kind)]
        none = Sweep(None, configuration, kind)
        return max(reversed(alike), key=lambda x: (x.is_under_way, x.plan == plan), default=none)

    def start(self, task: Sweeping) -> Sweep:
        """Unless one like it is under way, or is done for this plan."""
        plan, configuration = task.kept.record.id, task.period.name
        sweep = self.find(plan, configuration, task.kind)
        if sweep.is_under_way or (sweep.plan, sweep.state) == (plan, "done"):
            return sweep
        self._lane.require_room()
        self._kept.append(sweep := Sweep(plan, configuration, task.kind, "queued"))
        if len(self._kept) > _MOST_KEPT:
            self._kept.remove(next(one for one in self._kept if not one.is_under_way))
        # The loop itself keeps only a weak reference.
        self._tasks.add(running := asyncio.create_task(self._run(sweep, task)))
        running.add_done_callback(self._tasks.discard)
        return sweep

    async def _run(self, sweep: Sweep, task: Sweeping) -> None:
        try:
            await self._lane.run_unattended(task, sweep.hear)
        except (InputError, WorkerFailed, HTTPException) as error:
            sweep.state, sweep.error = "failed", str(error)
        else:
            sweep.state = "done"
