"""Copies the database as it is at one moment, whether or not a daemon is writing to it."""

import hashlib
import os
import sqlite3
import zlib
from contextlib import closing, suppress
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.atomic import explaining_write_errors, sync_folder, temporary_beside
from trunkline.service.store.database import (
    DATABASE_NAME,
    explaining_storage_errors,
    open_for_reading,
)
from trunkline.service.store.files import StoredFile
from trunkline.service.store.schema import APPLICATION_ID

_STATE_FILES = ("lock", "plan.json", "admin.token", "api.url")
# In SQLite's header. A live database has a write-ahead log, and a backup has none.
_JOURNAL_MODE, _WITHOUT_LOG, _OWNER = slice(18, 20), b"\1\1", slice(68, 72)


def back_up(state_directory: Path, file: Path) -> int:
    """Returns the number of plans. Replaces nothing but an earlier backup or an empty file."""
    database, target = state_directory / DATABASE_NAME, Path(os.path.realpath(file))
    with explaining_storage_errors(database):
        if not database.exists():
            message = "no such file; start the daemon once, or check state_directory"
            raise InputError(message, str(database))
    with explaining_write_errors(file):
        _check_target(target, state_directory, str(file))
        staged = temporary_beside(target)
        try:
            with open(staged, "xb", opener=_private) as copy:
                _copy(database, staged, str(file))
                plans = _verify(staged, str(database))
                os.fsync(copy.fileno())
            staged.replace(target)
        finally:
            for leftover in staged, Path(f"{staged}-journal"):
                with suppress(OSError):
                    leftover.unlink()
        sync_folder(target.parent)
    return plans


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _check_target(target: Path, state_directory: Path, name: str) -> None:
    is_reserved = target.name in _STATE_FILES or target.name.split("-")[0] == DATABASE_NAME
    if is_reserved and target.parent.samefile(state_directory):
        raise InputError("is part of the daemon's state; write the backup elsewhere", name)
    if not target.exists():
        return
    if not target.is_file():
        raise InputError("is not a file; give the name of a file to write", name)
    with target.open("rb") as existing:
        header = existing.read(100)
    is_ours = int.from_bytes(header[_OWNER]) == APPLICATION_ID
    if header and not (is_ours and header[_JOURNAL_MODE] == _WITHOUT_LOG):
        raise InputError("exists and is not a backup; choose another name", name)


def _copy(database: Path, staged: Path, name: str) -> None:
    with open_for_reading(database) as source:
        if source.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise InputError("is not Trunkline's database; check state_directory", str(database))
        try:
            # Unlike a copy of the pages, this leaves out what was deleted.
            source.execute("VACUUM INTO CAST(? AS TEXT)", (os.fsencode(staged),))
        except sqlite3.OperationalError as error:
            raise InputError(f"cannot be written: {error}; check the free space", name) from None


def _verify(staged: Path, source: str) -> int:
    with explaining_storage_errors(Path(source)), closing(sqlite3.connect(staged)) as copy:
        faults = copy.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]
        if faults or copy.execute("PRAGMA foreign_key_check").fetchone():
            raise sqlite3.DatabaseError("its tables do not add up")
        for digest, content in copy.execute("SELECT digest, content FROM blobs"):
            if _digest(StoredFile("", digest, content)) != digest:
                raise sqlite3.DatabaseError("a stored file fails its checksum")
        return int(copy.execute("SELECT count(*) FROM plans").fetchone()[0])


def _digest(file: StoredFile) -> str | None:
    digest = hashlib.sha256()
    try:
        for chunk in file.chunks():
            digest.update(chunk)
    except (OSError, EOFError, zlib.error):
        return None
    return digest.hexdigest()
