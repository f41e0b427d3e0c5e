"""One commit. Everything that needs space is written first, and one rename then makes it count."""

import errno
import getpass
import os
import pwd
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.atomic import check_writable, sync_folder, temporary_beside
from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.repository.files import is_policy_name
from trunkline.repository.folder.disk import make_folder, write_new
from trunkline.repository.folder.history import History, Record, digest, index_of, listing_of
from trunkline.repository.folder.scanning import Files, scan, version_of
from trunkline.repository.folder.staging import move_into_place
from trunkline.repository.store import KEPT_REVISIONS, ChangedMeanwhile, Revision

SINGLE_FILE = "a single file cannot be changed as a repository; give its folder"
_BY_ANOTHER_TOOL = "changed with another tool"


def changed_meanwhile(folder: Path) -> ChangedMeanwhile:
    message = "someone else changed the rules meanwhile, so nothing was written; try again"
    return ChangedMeanwhile(message, str(folder))


def why_read_only(path: Path) -> str | None:
    if path.is_file() or (is_policy_name(path.name) and not path.is_dir()):
        return SINGLE_FILE
    home = History(path).home
    for folder in (path, home) if path.exists() else (path.parent,):
        if not folder.exists() or os.access(folder, os.W_OK | os.X_OK):
            continue
        user = _account_name(os.geteuid())
        if os.statvfs(folder).f_flag & os.ST_RDONLY:
            return (
                f"{folder} is mounted read-only; under systemd, add it to the unit's "
                f"ReadWritePaths, and let the user {user} own it"
            )
        return f"the user {user} may not write to {folder}; let it own the folder and its files"
    return None


def commit(
    folder: Path, old: Files, new: Mapping[str, bytes], what: str, who: str | None = None
) -> Revision:
    """Needs the lock, and no staged files. `new` is the content of every file. Raises OSError."""
    history = History(folder)
    before = {name: file.content for name, file in old.items()}
    changed = {x: new.get(x, b"") for x in sorted({*old, *new}) if before.get(x) != new.get(x)}
    for name in changed:
        _check_replaceable(folder / name, before.get(name, b""))
    records = history.records()
    fresh = []
    if version_of(old) != (records[-1].version if records else version_of({})):
        fresh.append((*_last_editor(folder, old), _BY_ANOTHER_TOOL, before))
    fresh.append((who or _login_name(), datetime.now(UTC), what, dict(new)))
    try:
        _prepare(history)
        for author, when, summary, contents in fresh:
            number = records[-1].revision.number + 1 if records else 1
            revision = Revision(number, author, when.replace(microsecond=0), summary)
            records.append(Record(revision, _keep(history, contents)))
        _stage(history, revision.number, changed)
        index = temporary_beside(history.index)
        write_new(index, index_of(records[-KEPT_REVISIONS:]))
        if version_of(scan(folder)) != version_of(old):  # Editors take no lock.
            raise changed_meanwhile(folder)
        index.replace(history.index)
        sync_folder(history.home)
        _finish(history, revision)
    finally:
        with suppress(OSError, InputError):
            _sweep(history)
    return revision


def create(folder: Path, contents: Mapping[str, bytes], what: str, who: str | None) -> Revision:
    """The folder appears with its rules in it. Before that, it would read as no rules."""
    draft = temporary_beside(folder)
    draft.mkdir()
    try:
        revision = commit(draft, {}, contents, what, who)
        draft.rename(folder)
    except OSError as error:
        if error.errno in (errno.EEXIST, errno.ENOTEMPTY):
            raise changed_meanwhile(folder) from None
        raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    sync_folder(folder.parent)
    return revision


def _check_replaceable(file: Path, content: bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise InputError("is too large to keep in the history; move it away", str(file))
    check_writable(file)


def _prepare(history: History) -> None:
    make_folder(history.home)
    make_folder(history.objects)
    if not (ignored := history.home / ".gitignore").exists():
        _put(ignored, b"*\n")


def _keep(history: History, contents: Mapping[str, bytes]) -> str:
    listing = listing_of(contents)
    for name, content in (*contents.items(), ("", listing)):
        if not (file := history.objects / digest(content)).exists():
            _put(file, content, history.folder / name)
    sync_folder(history.objects)
    return digest(listing)


def _put(file: Path, content: bytes, like: Path | None = None) -> None:
    temporary = temporary_beside(file)
    write_new(temporary, content, like)
    temporary.replace(file)


def _stage(history: History, number: int, changed: Mapping[str, bytes]) -> None:
    # A writer that died early may have left files under a number that is now taken.
    for stale in history.home.glob("staged-*"):
        shutil.rmtree(stale)
    staging = history.staging(number)
    make_folder(staging)
    for name, content in changed.items():
        write_new(staging / name, content, history.folder / name)
    sync_folder(staging)


def _finish(history: History, revision: Revision) -> None:
    try:
        move_into_place(history)
    except (OSError, InputError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(
            f"revision {revision.number} is in force, but not all its files are in place: {cause}; "
            "mend that, and run `policy list` to finish",
            str(history.folder),
        ) from None


def _sweep(history: History) -> None:
    """Removes what no revision needs, be it old or left by a failed commit."""
    if history.home.is_symlink() or history.objects.is_symlink():
        return
    records = history.records()
    current = [history.staging(record.revision.number) for record in records[-1:]]
    for staging in set(history.home.glob("staged-*")).difference(current):
        shutil.rmtree(staging)
    needed = set(_needed(history, records))
    unneeded = [file for file in history.objects.iterdir() if file.name not in needed]
    for file in (*history.home.glob(".trunkline-*.tmp"), *unneeded):
        file.unlink()


def _needed(history: History, records: list[Record]) -> Iterator[str]:
    for record in records:
        yield record.version
        yield from history.listing(record).values()


def _login_name() -> str:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def _last_editor(folder: Path, files: Files) -> tuple[str, datetime]:
    """A file system does not say who wrote, so the newest file's owner stands in."""
    found = [file.path.stat() for file in files.values()] or [folder.stat()]
    newest = max(found, key=lambda one: one.st_ctime)
    when = datetime.fromtimestamp(newest.st_ctime, UTC)
    return _account_name(newest.st_uid), when


def _account_name(uid: int) -> str:
    try:
        return pwd.getpwuid(uid).pw_name
    except KeyError:
        return f"uid {uid}"
