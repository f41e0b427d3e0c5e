"""When dimensioning runs."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger


@contextmanager
def repeating(job: Callable[[], None], interval: timedelta) -> Iterator[None]:
    """Calls `job` in the background, now and at every interval. Leaving does not wait for it.

    Calls never overlap. Those that fall due during a call or a stall become one call after it.
    """
    # APScheduler would warn about each call that is merged in this way.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
    scheduler = BackgroundScheduler(executors={"default": ThreadPoolExecutor(1)}, timezone=UTC)
    scheduler.add_job(
        job,
        IntervalTrigger(seconds=interval.total_seconds(), timezone=UTC),
        next_run_time=datetime.now(UTC),
        misfire_grace_time=None,
        coalesce=True,
        max_instances=2,  # One running on the only thread, and one waiting for it.
    )
    scheduler.start()
    try:
        yield
    finally:
        scheduler.shutdown(wait=False)
