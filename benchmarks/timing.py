"""One rule for repeating a measurement, so that Trunkline and its peers are treated alike."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Result = TypeVar("Result")

LONG_SECONDS = 20.0
"""A warm-up changes little in a run this long, and repeats would take minutes."""


@dataclass(frozen=True)
class Timed(Generic[Result]):
    seconds: float
    result: Result


def once(work: Callable[[], Result]) -> Timed[Result]:
    started = time.perf_counter()
    result = work()
    return Timed(time.perf_counter() - started, result)


def median_of(measure: Callable[[], Timed[Result]], repeats: int) -> Timed[Result]:
    """For work that times itself."""
    run = measure()
    if run.seconds > LONG_SECONDS:
        return run
    seconds = []
    for _ in range(repeats):
        run = measure()
        seconds.append(run.seconds)
    return Timed(statistics.median(seconds), run.result)


def median_time(work: Callable[[], Result], repeats: int) -> Timed[Result]:
    return median_of(lambda: once(work), repeats)


def describe_repeats(repeats: int) -> str:
    runs = "one run" if repeats == 1 else f"the median of {repeats} runs"
    return f"{runs} after one warm-up (a first run above {LONG_SECONDS:g} s is not repeated)"
