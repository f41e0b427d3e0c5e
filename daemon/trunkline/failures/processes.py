"""Workers on this machine. Processes, since much of a scenario's time is outside the kernels."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

from trunkline.errors import InputError
from trunkline.failures.analysis import Batch
from trunkline.failures.result import Finding
from trunkline.failures.study import Study, Subject

# A forked worker has the kernels loaded already. Elsewhere forking is not safe.
_START = "fork" if sys.platform == "linux" else "spawn"

_study: Study


def in_processes(
    subject: Subject, batches: Sequence[Batch], jobs: int | None = None
) -> Iterator[tuple[int, list[Finding]]]:
    """Without `jobs`, one for each core."""
    jobs = min(jobs or _cores(), len(batches))
    if jobs <= 1:
        yield from enumerate(map(Study(subject).examine, batches))
        return
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context(_START), _start, (subject,))
    try:
        numbers = {pool.submit(_examine, batch): number for number, batch in enumerate(batches)}
        for future in as_completed(numbers):
            yield numbers[future], future.result()
    except BrokenExecutor:
        message = "a worker process was killed, perhaps for lack of memory; try fewer --jobs"
        raise InputError(message) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _start(subject: Subject) -> None:
    global _study
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _study = Study(subject)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _examine(batch: Batch) -> list[Finding]:
    return _study.examine(batch)
