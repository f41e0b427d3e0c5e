"""Keeps a second daemon off the same state."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.atomic import explaining_write_errors


@contextmanager
def owning(folder: Path) -> Iterator[None]:
    """Creates the folder. The kernel drops the lock when the process ends, however it ends."""
    with explaining_write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / "lock", os.O_CREAT | os.O_RDWR, 0o600)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            owner = os.read(descriptor, 20).decode(errors="replace").strip() or "unknown"
            message = f"another daemon (process {owner}) is running on this state"
            raise InputError(f"{message}; stop it, or use another folder", str(folder)) from None
        with suppress(OSError):  # Only a courtesy, which a full disk must not turn into a failure.
            os.write(descriptor, f"{os.getpid():<10}\n".encode())
            for unfinished in folder.glob(".trunkline-*.tmp"):
                unfinished.unlink()
        yield
    finally:
        os.close(descriptor)
