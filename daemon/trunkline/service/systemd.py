"""Tells systemd how the daemon is doing, as sd_notify(3) describes."""

import math
import os
import socket
import time
from collections.abc import Mapping
from contextlib import suppress

from trunkline.model.wording import printable

VARIABLES = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID")

_PINGS_PER_TIMEOUT = 4
_PATIENCE_S = 1.0
_LONGEST_STATUS = 400


class Notifier:
    """Does nothing without systemd."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        address = environment.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        timeout_us, me = environment.get("WATCHDOG_USEC", ""), str(os.getpid())
        is_watched = timeout_us.isdecimal() and environment.get("WATCHDOG_PID", me) == me
        self._ping_every_s = int(timeout_us) / 1e6 / _PINGS_PER_TIMEOUT if is_watched else 0
        self._ping_at_s = 0.0 if self._ping_every_s else math.inf
        self._status = ""

    def ready(self) -> None:
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def status(self, text: str) -> None:
        if text != self._status:
            self._status = text
            self._send(f"STATUS={printable(text)[:_LONGEST_STATUS]}")

    def alive(self) -> None:
        if (now_s := time.monotonic()) >= self._ping_at_s:
            self._ping_at_s = now_s + self._ping_every_s
            self._send("WATCHDOG=1", patience_s=0)

    def _send(self, message: str, patience_s: float = _PATIENCE_S) -> None:
        if self._address:
            # If systemd does not hear, its timeouts say so.
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.settimeout(patience_s)
                channel.sendto(message.encode(), self._address)
