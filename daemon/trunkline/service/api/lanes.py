"""Bounds the heavy work that requests can start, and ends it when nobody waits for it."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from trunkline.service.workers import Notes, Worker

_Result = TypeVar("_Result")
_POLL_S, _UNATTENDED_POLL_S = 0.02, 0.2


class Lane:
    """For one kind of work, of which one piece runs at a time. Used only on the event loop."""

    def __init__(self, work: str, queue: int, limit_s: float = 300) -> None:
        self._work, self._room, self._limit_s = work, 1 + queue, limit_s
        self._turn = asyncio.Lock()

    def require_room(self) -> None:
        if not self._room:
            message = f"another {self._work} is under way; try again shortly"
            raise HTTPException(429, message, {"Retry-After": "2"})

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        self.require_room()
        self._room -= 1
        try:
            async with self._turn:
                yield
        finally:
            self._room += 1

    async def run(self, request: Request, task: Callable[[Notes], _Result]) -> _Result:
        """Calls the task in a worker process."""
        async with self.turn():
            worker = Worker(task, self._limit_s, lambda note: None)
            try:
                await until(request, worker.future.done)
            finally:
                worker.cancel()
            return worker.future.result()

    async def run_unattended(self, task: Callable[[Notes], _Result], notes: Notes) -> _Result:
        """As `run`, for work that outlasts its request. Another thread calls `notes`."""
        async with self.turn():
            worker = Worker(task, self._limit_s, notes)
            try:
                while not worker.future.done():
                    await asyncio.sleep(_UNATTENDED_POLL_S)
            finally:
                worker.cancel()
            return worker.future.result()


async def until(
    request: Request, is_done: Callable[[], bool], limit_s: float | None = None
) -> None:
    """Returns when it is done or time is up. Raises ClientDisconnect if the client has left."""
    with suppress(TimeoutError):
        async with asyncio.timeout(limit_s):
            while not is_done():
                if await request.is_disconnected():
                    raise ClientDisconnect
                await asyncio.sleep(_POLL_S)
