"""When a folder is worth reading again, and whether what it then holds looks finished."""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from threading import Event

from trunkline.errors import InputError
from trunkline.repository.folder.history import History
from trunkline.repository.folder.scanning import File, Files, scan, stamps, version_of
from trunkline.repository.store import Unavailable

POLL_S = 0.2
SETTLE_S = 0.5
"""Longer than an editor takes between emptying or renaming a file and writing it."""
_COARSEST_CLOCK_S = 2.5
"""Some file systems give two writes within this time the same stamp."""


def settled_scans(path: Path, stop: Event) -> Iterator[Files | InputError]:
    """Each time that the files have stopped changing. The same content may come twice."""
    seen = stamps(path)
    quiet_since = time.monotonic() - _quiet_for(path, max(one.changed_ns for one in seen))
    looks = [SETTLE_S, _COARSEST_CLOCK_S]
    while not stop.is_set():
        now = stamps(path)
        if now != seen:
            # A commit is whole at once, and a series of them must not hold the news back.
            if now[0] != seen[0] and (committed := _as_committed(path)) is not None:
                yield committed
            seen, quiet_since, looks = now, time.monotonic(), [SETTLE_S, _COARSEST_CLOCK_S]
        elif looks and time.monotonic() >= quiet_since + looks[0]:
            found = _scan_or_error(path)
            if stamps(path) == seen:
                # An error can pass without a trace in the stamps, as when rights are restored.
                looks = looks if isinstance(found, InputError) else looks[1:]
                yield found
        stop.wait(POLL_S)


def half_saved(with_rules: Files, now: Files) -> InputError | None:
    """Compares the files that had rules with what has become of them."""
    for name, new in now.items():
        if name in with_rules and not new.content:
            problem = "is empty, so it may be half saved; to drop its rules, delete the file"
            return InputError(problem, str(new.path))
        if name in with_rules and _is_cut_off(with_rules[name], new):
            return InputError(
                "stops in the middle of what it said before, so it may be half saved; "
                "if it is complete, end it with a line break",
                str(new.path),
            )
    return None


def _is_cut_off(old: File, new: File) -> bool:
    return (
        old.content.startswith(new.content)
        and bool(old.content[len(new.content) :].strip(b" \t\r\n\0"))
        and not (isinstance(new.text, str) and new.text.endswith("\n"))
    )


def _quiet_for(path: Path, changed_ns: int) -> float:
    """Spares a start the wait, where nothing has changed lately."""
    with suppress(OSError):
        age_s = time.time() - max(changed_ns, path.stat().st_ctime_ns) / 1e9
        return min(max(age_s, 0), SETTLE_S)
    return 0


def _as_committed(path: Path) -> Files | None:
    with suppress(OSError, InputError):
        files = scan(path)
        if [version_of(files)] == [record.version for record in History(path).records()[-1:]]:
            return files
    return None


def _scan_or_error(path: Path) -> Files | InputError:
    with suppress(OSError):
        if path.is_fifo() or path.is_char_device():
            return Unavailable("a pipe cannot be watched; give a file or a folder", str(path))
    try:
        return scan(path)
    except InputError as error:
        return error
