"""One line that shows where a long run stands, redrawn in place on a terminal."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self, TextIO

from trunkline.model.progress import Progress
from trunkline.model.units import format_percent
from trunkline.model.wording import printable

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1


class ProgressLine:
    def __init__(self, stream: TextIO | None, clock: Callable[[], float] = time.monotonic) -> None:
        self._terminal = stream if stream is not None and stream.isatty() else None
        self._clock = clock
        self._started = clock()
        self._next_draw = self._started + _QUIET_SECONDS
        self._drawn = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.clear()

    def update(self, progress: Progress) -> None:
        now = self._clock()
        if self._terminal is None or now < self._next_draw:
            return
        self._next_draw = now + _REDRAW_SECONDS
        gap = "" if progress.gap is None else f", gap {format_percent(progress.gap)}"
        number = f", round {progress.round}" if progress.round else ""
        text = f"{now - self._started:.0f} s: {progress.stage}{number}{gap}"
        self._draw(printable(text)[: _columns(self._terminal) - 1])

    def clear(self) -> None:
        if self._drawn:
            self._draw("")

    def _draw(self, text: str) -> None:
        with suppress(OSError):
            print(f"\r{text:{self._drawn}}\r{text}", end="", file=self._terminal, flush=True)
        self._drawn = len(text)


def _columns(terminal: TextIO) -> int:
    try:
        return os.get_terminal_size(terminal.fileno()).columns or 80
    except OSError:
        return 80
