"""The daemon's log: readable on a terminal, and JSON lines anywhere else."""

from contextlib import suppress
from typing import TextIO

import structlog
from structlog.typing import EventDict, FilteringBoundLogger, Processor, WrappedLogger

from trunkline.model.wording import printable

Logger = FilteringBoundLogger


def make_logger(stream: TextIO) -> Logger:
    render: list[Processor] = (
        [_escape_event, structlog.dev.ConsoleRenderer(colors=False, repr_native_str=True)]
        if stream.isatty()
        else [structlog.processors.JSONRenderer()]
    )
    logger: Logger = structlog.wrap_logger(
        _Lines(stream),
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="%Y-%m-%dT%H:%M:%SZ"),
            structlog.processors.format_exc_info,
            *render,
        ],
    )
    return logger


class _Lines:
    def __init__(self, stream: TextIO) -> None:
        self._logger = structlog.WriteLogger(stream)

    def _write(self, line: str) -> None:
        with suppress(OSError):  # A full or closed log must not stop the planning.
            self._logger.msg(line)

    info = warning = error = _write


def _escape_event(logger: WrappedLogger, method: str, event: EventDict) -> EventDict:
    return {**event, "event": printable(event["event"])}
