"""Numbers the rules of a group."""

from bisect import bisect_left
from collections.abc import Sequence

_STEP = 1_000_000


def spaced(before: Sequence[int | None]) -> list[int]:
    """Rising numbers that keep most of those before, so that a new rule moves no other."""
    runs: list[tuple[int, ...]] = []
    previous: dict[int, int] = {}
    for index, number in enumerate(before):
        if number is not None:
            length = bisect_left(runs, (number,))
            previous[index] = runs[length - 1][1] if length else -1
            runs[length : length + 1] = [(number, index)]
    fresh = [_STEP * (index + 1) for index in range(len(before))]
    if not runs:
        return fresh
    # Walks the longest rising run backwards, and fills the gap before each of its members.
    high, end = runs[-1]
    orders = [high + _STEP * (index - end) for index in range(len(before))]
    while end >= 0:
        start = previous[end]
        low = before[start] if start >= 0 else None
        step = _STEP if low is None else (orders[end] - low) // (end - start)
        if not step:
            return fresh
        for index in range(start + 1, end):
            orders[index] = orders[end] - step * (end - index)
        if low is not None:
            orders[start] = low
        end = start
    return orders
