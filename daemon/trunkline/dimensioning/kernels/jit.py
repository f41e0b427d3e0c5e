"""The decorators that compile kernels, and the folder where compiled code is kept."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name

Function = TypeVar("Function", bound=Callable[..., Any])

# Reference counting off: kernels allocate nothing, and counting costs more than their loops.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def _candidate_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "trunkline"
    if from_systemd := os.environ.get("CACHE_DIRECTORY"):
        yield Path(from_systemd.split(":")[0])
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    if Path(home_cache).is_absolute():
        yield Path(home_cache) / "trunkline"
    try:
        private = Path(tempfile.gettempdir()) / f"trunkline-{os.geteuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        found = private.lstat()
    except (OSError, AttributeError):
        return
    # Cached code is executed, so a folder that someone else could fill is of no use.
    if stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid() and not found.st_mode & 0o022:
        yield private


def _cache_folder() -> Path | None:
    # numba notices a change to a kernel's own file, but not to the kernels that it calls.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    toolchain = f"{numba.__version__} {sys.version} {get_host_cpu_name()} {Path(__file__).parent}"
    version = hashlib.blake2b(sources + os.fsencode(toolchain), digest_size=8).hexdigest()
    for parent in _candidate_folders():
        folder = parent / f"kernels-{version}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """A loop that Python calls. It is cached outside the installation, which may be read-only."""
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(CACHE_FOLDER)
    try:
        dispatcher = numba.njit(cache=CACHE_FOLDER is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = before
    # Before loading cached code, numba sets up its whole compiler, which takes longer than most
    # plans. Kernels call nothing in it. With a numba that works otherwise, they only start slower.
    cache = getattr(dispatcher, "_cache", None)
    if cache is not None and hasattr(cache, "_load_overload"):
        cache.load_overload = cache._load_overload
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """A function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A routine so small or so hot that the call would cost more than its body."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))
