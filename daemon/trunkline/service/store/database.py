"""Opens the database, brings it up to date, and runs transactions on it."""

import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from trunkline.errors import InputError
from trunkline.service.store.schema import APPLICATION_ID, MIGRATIONS

DATABASE_NAME = "trunkline.db"

_BUSY_TIMEOUT_S = 5
_LOG_BYTES_KEPT = 4 * 2**20


class StorageError(InputError):
    """The state cannot be read or written. Nothing of the transaction took effect."""


class Database:
    """One writer at a time. Readers do not wait for it."""

    def __init__(self, path: Path, migrations: Sequence[Sequence[str]] = MIGRATIONS) -> None:
        self.path = path
        self._lock = threading.Lock()
        with explaining_storage_errors(path):
            os.close(os.open(path, os.O_CREAT | os.O_RDONLY, 0o600))
            self._writer = _connect(path, "rw")
            try:
                self._migrate(migrations)
            except BaseException:
                self._writer.close()
                raise

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk when it returns."""
        with self._lock, explaining_storage_errors(self.path):
            self._writer.execute("BEGIN IMMEDIATE")
            try:
                yield self._writer
                self._writer.commit()
            except BaseException:
                with suppress(sqlite3.Error):
                    self._writer.rollback()
                    # On a full disk, this lets the next write reuse the log's space.
                    self._writer.execute("PRAGMA wal_checkpoint(PASSIVE)")
                raise

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with open_for_reading(self.path) as connection:
            connection.execute("BEGIN")
            yield connection

    def close(self) -> None:
        with self._lock:
            self._writer.close()

    def _migrate(self, migrations: Sequence[Sequence[str]]) -> None:
        version = self._checked_version(len(migrations))
        for pragma in (
            "journal_mode = WAL",
            "synchronous = FULL",
            "foreign_keys = ON",
            f"journal_size_limit = {_LOG_BYTES_KEPT}",
        ):
            self._writer.execute(f"PRAGMA {pragma}")
        if version == len(migrations):
            return
        with self.writing() as connection:
            for step in migrations[version:]:
                for statement in step:
                    connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {len(migrations)}")

    def _checked_version(self, latest: int) -> int:
        query = (
            "SELECT *, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_application_id, pragma_user_version"
        )
        owner, version, tables = self._writer.execute(query).fetchone()
        if tables and owner != APPLICATION_ID:
            raise StorageError("is another program's database; move it away", str(self.path))
        if version > latest:
            message = f"has schema version {version}, and this release knows only {latest}"
            advice = "upgrade Trunkline, or restore a backup"
            raise StorageError(f"{message}; {advice}", str(self.path))
        return int(version)


@contextmanager
def open_for_reading(path: Path) -> Iterator[sqlite3.Connection]:
    with explaining_storage_errors(path), closing(_connect(path, "ro")) as connection:
        yield connection


@contextmanager
def explaining_storage_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise  # Faults of the program, not of the storage.
    except sqlite3.OperationalError as error:
        advice = "check the free space and the permissions of its folder"
        raise StorageError(f"cannot be used: {error}; {advice}", str(path)) from None
    except sqlite3.DatabaseError as error:
        advice = "restore a backup, or move it away to start afresh"
        raise StorageError(f"is damaged: {error}; {advice}", str(path)) from None
    except OSError as error:
        raise StorageError(f"cannot be used: {error.strerror}", str(path)) from None


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    return sqlite3.connect(
        f"{path.absolute().as_uri()}?mode={mode}",
        uri=True,
        timeout=_BUSY_TIMEOUT_S,
        isolation_level=None,
        check_same_thread=False,
    )
