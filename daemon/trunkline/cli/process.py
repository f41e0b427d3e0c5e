"""How the process starts, takes signals and ends."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
ALLOCATIONS_BETWEEN_COLLECTIONS = 500_000
_USUAL_THRESHOLDS = gc.get_threshold()


class _Stopped(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def run_as_process(command: Callable[[], object]) -> NoReturn:
    # Python would hold Ctrl-C back until a kernel returns, and can lose it inside the compiler.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Nothing here multiplies large matrices, and idle OpenBLAS threads spin on the solver's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports create many objects and no garbage.
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        command()
    except SystemExit as leaving:
        if isinstance(leaving.code, int):
            _exit_at_once(leaving.code)
        raise
    _exit_at_once(0)


def collect_garbage_as_usual() -> None:
    """For a process that runs on, in which every plan would leave garbage behind for days."""
    gc.freeze()  # What is imported stays, and need not be searched.
    gc.set_threshold(*_USUAL_THRESHOLDS)


@contextmanager
def cleaning_up_on_signals() -> Iterator[None]:
    """Lets `finally` blocks remove unfinished files before a signal ends the process."""

    def unwind(number: int, frame: object) -> None:
        raise _Stopped(number)

    fatal = [number for number in _STOP_SIGNALS if signal.getsignal(number) is signal.SIG_DFL]
    try:
        try:
            for number in fatal:
                signal.signal(number, unwind)
            yield
        finally:
            for number in fatal:
                signal.signal(number, signal.SIG_DFL)
    except _Stopped as stopped:
        signal.raise_signal(stopped.number)


def _exit_at_once(exit_status: int) -> NoReturn:
    """Skips the interpreter's teardown, which with numba loaded takes longer than most solves."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(exit_status)
