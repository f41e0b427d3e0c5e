"""Calls a function in a process of its own.

Reading and writing large plans would hold the interpreter's lock and stall the API. A process can
also be cancelled at any point, gives all its memory back, and crashes alone.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from trunkline.errors import InputError

_Result = TypeVar("_Result")
Notes = Callable[[str], None]

_NICENESS = 5


class WorkerFailed(Exception):
    """The process crashed, was killed or took too long, or the function had a bug."""


class Worker(Generic[_Result]):
    """`task` is pickled, and is called with a function that passes notes back."""

    def __init__(self, task: Callable[[Notes], _Result], limit_s: float, notes: Notes) -> None:
        self.future: Future[_Result] = Future()
        """Its exception is an InputError or a WorkerFailed."""
        self._ending: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        threading.Thread(target=self._attend, args=(task, limit_s, notes), daemon=True).start()

    def cancel(self, why: str = "it was cancelled") -> None:
        self._ending = why
        if self._process:
            self._process.kill()

    def _attend(self, task: Callable[[Notes], _Result], limit_s: float, notes: Notes) -> None:
        deadline = threading.Timer(limit_s, self.cancel, [f"it took more than {limit_s:g} s"])
        deadline.daemon = True
        try:
            deadline.start()
            self.future.set_result(self._converse(task, notes))
        except (InputError, WorkerFailed) as error:
            self.future.set_exception(error)
        except Exception as error:
            self.future.set_exception(WorkerFailed(f"its process could not run: {error!r}"))
        finally:
            deadline.cancel()

    def _converse(self, task: Callable[[Notes], _Result], notes: Notes) -> _Result:
        # A session of its own keeps the terminal's Ctrl-C for the daemon.
        process = self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            start_new_session=True,
        )
        assert process.stdin and process.stdout
        try:
            _send(process.stdin, task)
            while not self._ending:
                kind, content = pickle.load(process.stdout)
                if kind == "result":
                    result: _Result = content
                    return result
                if kind == "error":
                    raise content
                notes(content)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
        finally:
            process.kill()
            process.wait()
            process.stdout.close()
            with suppress(OSError):
                process.stdin.close()
        raise WorkerFailed(self._ending or f"its process ended with status {process.returncode}")


def _send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _end_with_the_daemon() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _work() -> None:
    os.nice(_NICENESS)
    gc.disable()
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_daemon, daemon=True).start()
    gc.set_threshold(500_000)
    gc.enable()
    try:
        _send(replies, ("result", task(lambda note: _send(replies, ("note", note)))))
    except InputError as error:
        _send(replies, ("error", InputError(error.message, error.file, error.line)))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        _send(replies, ("error", WorkerFailed(f"{error!r} at {place.filename}:{place.lineno}")))


if __name__ == "__main__":
    # Through the import, so that exceptions are pickled under the module's real name.
    from trunkline.service import workers

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        workers._work()
    os._exit(0)
