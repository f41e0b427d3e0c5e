"""Remembers the latest results of a lane's work, so that each is worked out once."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from starlette.requests import Request

from trunkline.service.api.lanes import Lane, until
from trunkline.service.workers import Notes

_Result = TypeVar("_Result")


class Memo(Generic[_Result]):
    """Used only on the event loop."""

    def __init__(self, lane: Lane, size: int) -> None:
        self._lane, self._size = lane, size
        self._results: dict[Hashable, _Result] = {}
        self._under_way: set[Hashable] = set()

    async def get(
        self, request: Request, key: Hashable, task: Callable[[Notes], _Result]
    ) -> _Result:
        while key in self._under_way:
            await until(request, lambda: key not in self._under_way)
        if key not in self._results:
            self._under_way.add(key)
            try:
                self._results[key] = await self._lane.run(request, task)
            finally:
                self._under_way.discard(key)
        result = self._results[key] = self._results.pop(key)
        if len(self._results) > self._size:
            del self._results[next(iter(self._results))]
        return result
