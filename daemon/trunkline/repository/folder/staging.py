"""The files of the last revision that still wait to be moved into the folder.

A commit is made when the index names it. Until its files have been moved, and for ever if the
writer dies, readers take them from the staging folder. An empty one stands for a deletion.
"""

import os
from contextlib import suppress
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.atomic import sync_folder, write_atomically
from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.repository.files import is_policy_name
from trunkline.repository.folder.disk import locked
from trunkline.repository.folder.history import History, Record, digest


def first_bytes(file: Path) -> bytes:
    """All of a policy, and enough of a larger file to tell that it is too large."""
    with file.open("rb") as stream:
        return stream.read(min(os.fstat(stream.fileno()).st_size, MAX_FILE_BYTES) + 1)


def staged_files(history: History, records: list[Record]) -> list[Path]:
    with suppress(FileNotFoundError):
        if records:
            staging = history.staging(records[-1].revision.number)
            return sorted(file for file in staging.iterdir() if is_policy_name(file.name))
    return []


def due_files(history: History, records: list[Record]) -> list[Path]:
    """Leaves out a file that someone has edited since the commit: that edit is the later one."""
    staged = staged_files(history, records)
    before = history.listing(records[-2]) if staged and len(records) > 1 else {}

    def present(file: Path) -> str | None:
        return digest(first_bytes(file)) if file.is_file() else None

    return [file for file in staged if present(history.folder / file.name) == before.get(file.name)]


def move_into_place(history: History) -> None:
    """Needs the lock. Readers see the same content before and after each step."""
    records = history.records()
    for file in due_files(history, records):
        target = history.folder / file.name
        if not file.stat().st_size:
            target.unlink(missing_ok=True)
        elif target.is_symlink():
            write_atomically(target, [file.read_bytes()])
        else:
            file.replace(target)
    sync_folder(history.folder)
    for file in staged_files(history, records):
        file.unlink()
    if records:
        with suppress(OSError):
            history.staging(records[-1].revision.number).rmdir()


def finish_interrupted_commit(folder: Path) -> None:
    """For the sake of editors and git, if we may write here and nobody else is writing."""
    history = History(folder)
    with suppress(OSError, InputError):
        if staged_files(history, history.records()) and os.access(folder, os.W_OK):
            with locked(folder, patience_s=0):
                move_into_place(history)
