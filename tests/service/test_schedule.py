import threading
from datetime import timedelta
from queue import SimpleQueue

from tests.command_line import PATIENCE_SECONDS
from trunkline.service.schedule import repeating


def test_the_first_call_does_not_wait_for_the_interval():
    called = threading.Event()
    with repeating(called.set, timedelta(days=1)):
        assert called.wait(PATIENCE_SECONDS)


def test_calls_longer_than_the_interval_repeat_without_overlap():
    busy, found_free = threading.Lock(), SimpleQueue()

    def slow_job():
        found_free.put(not busy.locked())
        with busy:
            threading.Event().wait(0.05)

    with repeating(slow_job, timedelta(milliseconds=5)):
        assert [found_free.get(timeout=PATIENCE_SECONDS) for _ in range(4)] == [True] * 4
