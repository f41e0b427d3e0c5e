"""Locks and durable writes. What is created suits the folder's users, whatever the umask."""

import fcntl
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trunkline.formats.atomic import sync_folder
from trunkline.repository.store import ChangedMeanwhile


@contextmanager
def locked(folder: Path, patience_s: float) -> Iterator[None]:
    """Among writers. The system releases it when its holder dies."""
    deadline = time.monotonic() + patience_s
    with _opened(folder) as descriptor:
        while True:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    message = "someone else is writing, so nothing was written; try again"
                    raise ChangedMeanwhile(message, str(folder)) from None
                time.sleep(0.01)
        yield


def make_folder(path: Path) -> None:
    """With the rights of its parent, if it is not there yet."""
    if path.is_symlink():
        raise NotADirectoryError(0, f"{path.name} is a link, and must be a folder")
    with suppress(FileExistsError):
        path.mkdir()
    with _opened(path) as descriptor:
        model = path.parent.stat()
        _give_access(descriptor, model, stat.S_IMODE(model.st_mode))
    sync_folder(path.parent)


def write_new(path: Path, content: bytes, like: Path | None = None) -> None:
    """With the rights of the file `like` if that exists, and else those of the folder."""
    model = (like if like and like.exists() else path.parent).stat()
    mode = model.st_mode & (0o664 if stat.S_ISDIR(model.st_mode) else 0o777)
    with path.open("xb") as file:
        _give_access(file.fileno(), model, mode)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _give_access(descriptor: int, model: os.stat_result, mode: int) -> None:
    # Only root may give a file away, but a member may give it to a group.
    for owner, group in ((-1, model.st_gid), (model.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    with suppress(OSError):
        os.fchmod(descriptor, mode)


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
