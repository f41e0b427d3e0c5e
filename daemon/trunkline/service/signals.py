"""Turns signals into requests that the control loop takes when it is ready."""

import os
import signal
from queue import Empty, SimpleQueue
from typing import NamedTuple


class Request(NamedTuple):
    stop: bool
    """Otherwise it asks for a reload."""
    cause: str


class Signals:
    def __init__(self) -> None:
        # Unlike an Event, a SimpleQueue may be used from a signal handler.
        self._received: SimpleQueue[int] = SimpleQueue()
        under_nohup = signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
        self._ends_with_terminal = _has_terminal() and not under_nohup
        for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
            signal.signal(number, lambda received, _: self._received.put(received))

    def wait(self, seconds: float) -> Request | None:
        try:
            received = signal.Signals(self._received.get(timeout=seconds))
        except Empty:
            return None
        if received is signal.SIGHUP and self._ends_with_terminal and not _has_terminal():
            return Request(stop=True, cause="the closing of its terminal")
        return Request(stop=received is not signal.SIGHUP, cause=received.name)


def _has_terminal() -> bool:
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY | os.O_NONBLOCK))
    except OSError:
        return False
    return True
