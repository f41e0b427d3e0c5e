"""The daemon's log: readable on a terminal, and JSON lines anywhere else."""

import logging
import os
import select
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Full, Queue

import structlog
from structlog.typing import EventDict, FilteringBoundLogger, Processor, WrappedLogger

from trunkline.model.wording import printable

Logger = FilteringBoundLogger

WAITING_LINES = 2000
_LAST_WORDS_S = 1.0


@contextmanager
def logging_to(descriptor: int) -> Iterator[Logger]:
    """Logging never waits for the reader. What libraries log and warn goes the same way."""
    lines = _Lines(descriptor)
    log = _logger(lines, os.isatty(descriptor))
    writer = threading.Thread(target=lines.write_all, daemon=True)
    writer.start()
    forward, before = _Forward(log), (logging.lastResort, threading.excepthook)
    # Not on the root, so that a logger with a handler of its own is not heard twice.
    logging.lastResort = forward
    logging.getLogger("py.warnings").addHandler(forward)
    logging.captureWarnings(True)
    threading.excepthook = lambda fault: log.error("A thread failed.", exc_info=fault.exc_value)
    try:
        yield log
    finally:
        logging.lastResort, threading.excepthook = before
        logging.captureWarnings(False)
        logging.getLogger("py.warnings").removeHandler(forward)
        with suppress(Full):
            lines.waiting.put(None, timeout=_LAST_WORDS_S)
            writer.join(_LAST_WORDS_S)


def _logger(sink: object, on_terminal: bool) -> Logger:
    render: list[Processor] = (
        [_escape, structlog.dev.ConsoleRenderer(colors=False, repr_native_str=True)]
        if on_terminal
        else [structlog.processors.JSONRenderer()]
    )
    logger: Logger = structlog.wrap_logger(
        sink,
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="%Y-%m-%dT%H:%M:%SZ"),
            structlog.processors.format_exc_info,
            *render,
        ],
    )
    return logger


class _Lines:
    def __init__(self, descriptor: int) -> None:
        self.waiting: Queue[str | None] = Queue(WAITING_LINES)
        self._descriptor, self._dropped = descriptor, 0

    def _add(self, line: str) -> None:
        try:
            self.waiting.put_nowait(line)
        except Full:
            self._dropped += 1

    info = warning = error = _add

    def write_all(self) -> None:
        # Without a sink of its own, a logger returns the line.
        wording, told = _logger(structlog.ReturnLogger(), os.isatty(self._descriptor)), 0
        while (line := self.waiting.get()) is not None:
            self._write(line)
            if (dropped := self._dropped - told) and self.waiting.qsize() <= 1:
                self._write(wording.warning("The log was not read in time.", dropped=dropped))
                told += dropped

    def _write(self, line: str) -> None:
        # Not through sys.stderr, whose lock a blocked write would hold against the process's exit.
        rest = f"{line}\n".encode(errors="backslashreplace")
        with suppress(OSError):  # A full or closed log must not stop the planning.
            while rest:
                try:
                    rest = rest[os.write(self._descriptor, rest) :]
                except BlockingIOError:
                    select.select([], [self._descriptor], [])


class _Forward(logging.Handler):
    def __init__(self, log: Logger) -> None:
        super().__init__(logging.WARNING)
        self._log = log

    def emit(self, record: logging.LogRecord) -> None:
        say = self._log.error if record.levelno >= logging.ERROR else self._log.warning
        say(record.getMessage().strip(), logger=record.name, exc_info=record.exc_info)


def _escape(logger: WrappedLogger, method: str, event: EventDict) -> EventDict:
    escaped = {**event, "event": printable(event["event"])}
    if "exception" in event:
        escaped["exception"] = "\n".join(map(printable, event["exception"].split("\n")))
    return escaped
