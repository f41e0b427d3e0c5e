"""Workers on a Dask cluster."""

import asyncio
import logging
import pickle
import threading
import warnings
import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import trunkline
from trunkline.errors import InputError
from trunkline.model.units import quoted

# A scheduler loads this module too, and has no use for the solver.
if TYPE_CHECKING:
    from trunkline.failures.analysis import Batch, Workers
    from trunkline.failures.result import Finding
    from trunkline.failures.study import Study, Subject

WAIT_SECONDS = 10

_preparing = threading.Lock()


@contextmanager
def dask_workers(address: str) -> Iterator["Workers"]:
    """Raises InputError at once if the cluster is of no use."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'trunkline[dask]'") from None
    # What goes wrong is reported here, in one line.
    for name in "distributed", "distributed.client":
        logging.getLogger(name).setLevel(logging.CRITICAL)
    place = f"--scheduler {quoted(address)}"
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError(f"{place}: give an address like tcp://HOST:8786")
    try:
        asyncio.run(asyncio.wait_for(_greet(address), WAIT_SECONDS))
        client = distributed.Client(address, timeout=WAIT_SECONDS, set_as_default=False)
    except (OSError, MemoryError):  # Another protocol's first bytes read as a huge length.
        message = f"no Dask scheduler answered within {WAIT_SECONDS} s; check that it runs there"
        raise InputError(f"{place}: {message}") from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{place}: {error}; give an address like tcp://HOST:8786") from None
    try:
        _check_workers(client)
        yield partial(_on_cluster, client)
    except _Unfit as unfit:
        raise InputError(f"{place}: {unfit}") from None
    finally:
        client.close()


class _Unfit(Exception):
    pass


async def _greet(address: str) -> None:
    """Dask's own client waits for ever on a port that accepts and stays silent."""
    from distributed import Security
    from distributed.comm import connect

    options = Security().get_connection_args("client")
    (await connect(address, timeout=WAIT_SECONDS, **options)).abort()


def _version() -> str:
    return trunkline.__version__


def _check_workers(client: Any) -> None:
    from distributed import TimeoutError as NoAnswer

    try:
        client.wait_for_workers(1, timeout=WAIT_SECONDS)
        versions = client.run(_version, on_error="return")
    except NoAnswer:
        raise _Unfit("the cluster has no workers; start one with `dask worker ADDRESS`") from None
    except OSError:
        raise _Unfit("the scheduler went away") from None
    for worker, version in sorted(versions.items()):
        # One that has just died is the scheduler's business.
        if version != _version() and not isinstance(version, OSError):
            has = f"Trunkline {version}" if isinstance(version, str) else "no suitable Trunkline"
            raise _Unfit(f"worker {worker} has {has}; install {_version()} on every worker")


def _on_cluster(
    client: Any, subject: "Subject", batches: Sequence["Batch"]
) -> Iterator[tuple[int, list["Finding"]]]:
    from distributed import KilledWorker, as_completed

    try:
        with warnings.catch_warnings():
            # Scattered data dies with its worker. The scheduler keeps a task, and can run it again.
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(bytes, zlib.compress(pickle.dumps(subject), 1), pure=False)
        futures = client.map(
            _examine,
            list(map(pickle.dumps, batches)),
            packed=shared,
            version=_version(),
            pure=False,
        )
        numbers = {future.key: number for number, future in enumerate(futures)}
        for future in as_completed(futures, loop=client.loop):
            yield numbers[future.key], pickle.loads(future.result())
    except KilledWorker:
        raise _Unfit("workers keep dying, perhaps for lack of memory; see their logs") from None
    except (CancelledError, OSError):
        raise _Unfit("the scheduler went away before the analysis was done") from None


def _examine(batch: bytes, packed: bytes, version: str) -> bytes:
    """Takes and gives bytes, which nothing unpacks before the version is known to be right."""
    if version != _version():  # A worker may join at any time.
        raise _Unfit(f"a worker has Trunkline {_version()}; install {version} on every worker")
    with _preparing:
        study = _study(packed)
    return pickle.dumps(study.examine(pickle.loads(batch)))


@lru_cache(maxsize=1)
def _study(packed: bytes) -> "Study":
    from trunkline.failures.study import Study

    return Study(pickle.loads(zlib.decompress(packed)))
