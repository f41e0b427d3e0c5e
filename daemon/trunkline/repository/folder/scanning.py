"""Reads the files of a folder as they were at one moment. It needs no lock and no write access."""

import stat
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from trunkline.errors import InputError
from trunkline.policy.diagnostics import Diagnostic
from trunkline.repository.files import files_at, text_or_fault
from trunkline.repository.folder.history import History, digest, listing_of
from trunkline.repository.folder.staging import due_files, first_bytes, staged_files
from trunkline.repository.store import Unavailable

_PATIENCE_S = 5.0
_MISSING = "no such file or folder; check the name"


class File(NamedTuple):
    path: Path
    content: bytes
    text: str | Diagnostic
    notes: tuple[str, ...] = ()


Files = dict[str, File]
"""By name, sorted."""


class Stamp(NamedTuple):
    """Differs after a write. Where the file cannot be looked at, `inode` is minus the errno."""

    name: str
    inode: int
    size: int = 0
    modified_ns: int = 0
    changed_ns: int = 0


def version_of(files: Mapping[str, File]) -> str:
    return digest(listing_of({name: file.content for name, file in files.items()}))


def stamps(path: Path) -> list[Stamp]:
    """Of the history's index, and of each policy file."""
    try:
        return [_stamp(file) for file in (History(path).index, *files_at(path))]
    except OSError as error:
        return [Stamp("", -(error.errno or 0))]


def scan(path: Path) -> Files:
    """Of a folder, a file or a pipe. Raises Unavailable."""
    history, deadline = History(path), time.monotonic() + _PATIENCE_S
    with explaining_read_errors(path):
        if path.exists() and not (path.is_dir() or path.is_file()):
            text, notes = _text(path, path)
            return {path.name: File(path, str(text).encode(), text, notes)}
        while time.monotonic() < deadline:
            before = _state(history)
            try:
                files = _scan_once(history)
            except (OSError, InputError):
                if _state(history) == before:
                    raise
            else:
                if _state(history) == before:
                    return files
        raise Unavailable("the files keep changing while they are read; try again", str(path))


def read_file(source: Path, shown_as: Path) -> File:
    if not stat.S_ISREG(source.stat().st_mode):
        raise Unavailable("is not a regular file; move it away", str(shown_as))
    return File(shown_as, first_bytes(source), *_text(source, shown_as))


@contextmanager
def explaining_read_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_missing = isinstance(error, FileNotFoundError | NotADirectoryError)
        problem = _MISSING if is_missing else f"cannot be read: {error.strerror}"
        raise Unavailable(problem, str(error.filename or path)) from None


def _scan_once(history: History) -> Files:
    sources = {file.name: (file, file) for file in files_at(history.folder)}
    for staged in due_files(history, history.records()):
        sources[staged.name] = staged, history.folder / staged.name
        if not staged.stat().st_size:
            del sources[staged.name]
    return {name: read_file(*sources[name]) for name in sorted(sources)}


def _text(source: Path, shown_as: Path) -> tuple[str | Diagnostic, tuple[str, ...]]:
    """With the notes on how it was read."""
    notes: list[str] = []
    try:
        found = text_or_fault(source, notes.append)
    except InputError as error:
        raise Unavailable(error.message, str(shown_as)) from None
    if isinstance(found, Diagnostic):
        return found._replace(at=found.at._replace(file=str(shown_as))), ()
    return found[0], tuple(notes)


def _state(history: History) -> object:
    """Every step of a commit changes it."""
    records = history.records()
    return records[-1:], staged_files(history, records), stamps(history.folder)


def _stamp(file: Path) -> Stamp:
    try:
        found = file.stat()
    except OSError as error:
        return Stamp(file.name, -(error.errno or 0))
    return Stamp(file.name, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
