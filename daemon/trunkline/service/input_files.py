"""Notices when the network or the demands are saved, and whether they were saved whole."""

from collections.abc import Iterable
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.limits import MAX_TABLE_BYTES
from trunkline.service.store.files import StoredFile

SETTLING_S = 0.75
"""A file counts as saved once it has not changed for this long."""
_LONGEST_SAVE_S = 3.0

_Signature = tuple[int, ...] | None


class FileWatch:
    """Polls, which unlike inotify also works on network file systems and through symbolic links."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._seen = {path: _signature(path) for path in paths}
        self._changing_since: dict[Path, float] = {}
        self._changed_at: dict[Path, float] = {}

    def is_settling(self, ignored: Path | None) -> bool:
        return bool(self._changed_at.keys() - {ignored})

    def unsaved(self, ignored: Path | None) -> InputError | None:
        """About a file that has been changing for long."""
        for path, time in self._changed_at.items():
            if path != ignored and time - self._changing_since[path] >= _LONGEST_SAVE_S:
                return InputError("is still being written; it is read once that ends", str(path))
        return None

    def saved(self, uptime_s: float) -> list[Path]:
        for path, before in self._seen.items():
            if (now := _signature(path)) != before:
                self._seen[path], self._changed_at[path] = now, uptime_s
                self._changing_since.setdefault(path, uptime_s)
        done = [path for path, time in self._changed_at.items() if uptime_s - time >= SETTLING_S]
        for path in done:
            del self._changed_at[path], self._changing_since[path]
        return done


def _signature(path: Path) -> _Signature:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def read_whole(path: Path, before: StoredFile | None) -> bytes:
    """Raises InputError if the file looks like a cut-off copy of what it was `before`."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a regular file; name one that can be read again", str(path))
        with path.open("rb") as file:
            content = file.read(MAX_TABLE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    if before and _is_cut_off(content, before):
        message = "it stops in the middle of a line, so it may be half saved"
        advice = "if it is complete, end it with a line break"
        raise InputError(f"{message}; {advice}", str(path), content.count(b"\n") + 1)
    return content


def _is_cut_off(content: bytes, before: StoredFile) -> bool:
    """Shorter than before, and ending in the mere start of what was a line."""
    last = content[content.rfind(b"\n") + 1 :]
    if not last.strip(b"\0\r\t "):
        return False
    old = b"\n" + before.content().replace(b"\r", b"\n") + b"\n"
    is_shorter = len(content) < len(old.strip())
    return is_shorter and b"\n" + last in old and b"\n" + last + b"\n" not in old
