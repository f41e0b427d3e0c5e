"""A thread that works for as long as a block lasts."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def alongside(
    name: str, work: Callable[[threading.Event], object], longest_stop_s: float
) -> Iterator[None]:
    """`work` must return once its event is set. If it takes too long, it is left behind."""
    stop = threading.Event()
    thread = threading.Thread(target=work, args=[stop], name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(longest_stop_s)
