"""Keeps a router that flaps or floods from filling the log."""

import threading
import time
from collections import deque
from collections.abc import Callable

MAX_PER_MINUTE = 20

Announce = Callable[[str | None, str], None]
"""Takes the node, if it is about one, and a sentence. It must return at once."""


class Announcer:
    def __init__(self, announce: Announce, node: str | None) -> None:
        self._announce, self._node = announce, node
        self._times = deque[float](maxlen=MAX_PER_MINUTE)
        self._left_out = 0
        self._lock = threading.Lock()

    def __call__(self, text: str) -> None:
        with self._lock:
            now = time.monotonic()
            if len(self._times) == MAX_PER_MINUTE and now - self._times[0] < 60:
                self._left_out += 1
                return
            self._times.append(now)
            left_out, self._left_out = self._left_out, 0
        self._announce(self._node, f"{text} ({left_out} lines left out)" if left_out else text)
