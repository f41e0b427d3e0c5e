"""The Repository on a folder, or read-only on a single file."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Event

from trunkline.errors import InputError
from trunkline.formats.atomic import explaining_write_errors
from trunkline.policy.compiler import collector_paused
from trunkline.policy.diagnostics import Position
from trunkline.policy.limits import MAX_RULES
from trunkline.policy.parser import too_many_rules
from trunkline.repository.content import named
from trunkline.repository.files import files_at, is_policy_name
from trunkline.repository.folder import committing
from trunkline.repository.folder.disk import locked
from trunkline.repository.folder.history import History, Record
from trunkline.repository.folder.rendering import Parsed, file_content
from trunkline.repository.folder.scanning import (
    File,
    Files,
    explaining_read_errors,
    read_file,
    scan,
    version_of,
)
from trunkline.repository.folder.staging import finish_interrupted_commit, move_into_place
from trunkline.repository.folder.watching import half_saved, settled_scans
from trunkline.repository.store import Groups, Revision, Snapshot, Texts

_LOCK_PATIENCE_S = 10.0


class Folder:
    def __init__(self, path: Path, earlier: tuple[Path, ...] = ()) -> None:
        """Files that the `earlier` locations hold too are left to them."""
        self._path, self._earlier = path, earlier
        self._history = History(path)
        self._parsed: dict[str, Parsed] = {}
        self._recalled: dict[str, Parsed] = {}
        """From the history, so that a rollback restores the very bytes."""

    @property
    def location(self) -> str:
        return str(self._path)

    def read(self, *, missing_ok: bool = False) -> Snapshot:
        if missing_ok and self._is_missing():
            return self._snapshot({})
        finish_interrupted_commit(self._path)
        return self._snapshot(scan(self._path))

    def why_read_only(self) -> str | None:
        with explaining_read_errors(self._path):
            return committing.why_read_only(self._path)

    def commit(
        self,
        base: Snapshot,
        groups: Groups,
        what: str,
        *,
        who: str | None = None,
        texts: Texts | None = None,
    ) -> Revision:
        if len({group.name for group in groups}) != len(groups):
            raise InputError("two groups have the same name; rename one", self.location)
        with explaining_write_errors(self._path):
            if self._is_missing() and not is_policy_name(self._path.name):
                if base.version != version_of({}):
                    raise committing.changed_meanwhile(self._path)
                return committing.create(self._path, self._contents({}, groups, texts), what, who)
            if not self._path.is_dir():
                raise InputError(committing.SINGLE_FILE, self.location)
            with locked(self._path, _LOCK_PATIENCE_S):
                move_into_place(self._history)
                files = scan(self._path)
                if self._snapshot(files).version != base.version:
                    raise committing.changed_meanwhile(self._path)
                contents = self._contents(files, groups, texts)
                return committing.commit(self._path, files, contents, what, who)

    def history(self) -> list[Revision]:
        return [record.revision for record in self._records()]

    def groups_at(self, number: int) -> Groups:
        groups = []
        with collector_paused():
            for name, kept, file in self._files_at(number):
                _, group, faults = self._recalled[name] = Parsed.of(name, file)
                if faults:
                    raise InputError(
                        f"revision {number} cannot be restored, as its {name} has syntax errors; "
                        f"choose another, or mend a copy of {kept}",
                        self.location,
                    )
                groups.append(group)
        return named(groups)

    def texts_at(self, number: int) -> Texts:
        return _texts({name: file for name, _, file in self._files_at(number)})

    def follow(self, stop: Event) -> Iterator[Snapshot | InputError]:
        last = None
        with_rules: Files = {}
        for found in settled_scans(self._path, stop):
            news: Snapshot | InputError
            if isinstance(found, InputError):
                news = found
            elif doubt := half_saved(with_rules, found):
                news = doubt
            else:
                news = self._snapshot(found)
                with_rules = {x.name: found[x.name] for x in news.groups if x.rules}
            state = news.version if isinstance(news, Snapshot) else str(news)
            if state != last:
                last = state
                yield news

    def _snapshot(self, files: Files) -> Snapshot:
        """Parses only the files that have changed."""
        files = {name: files[name] for name in self._distinct(files)}
        parsed: dict[str, Parsed] = {}
        faults, count = [], 0
        with collector_paused():
            for name, file in files.items():
                if count > MAX_RULES:
                    faults.append(too_many_rules(Position(self.location, 1, 1, "")))
                    break
                known = self._parsed.get(name)
                parsed[name] = known if known and known.file == file else Parsed.of(name, file)
                faults += parsed[name].faults
                count += len(parsed[name].group.rules)
            self._parsed = parsed
            groups = named(one.group for one in parsed.values())
        notes = [note for file in files.values() for note in file.notes]
        return Snapshot(groups, version_of(files), tuple(faults), tuple(notes), _texts(files))

    def _distinct(self, names: Iterable[str]) -> list[str]:
        """Without the names under which a file comes a second time."""
        taken: set[str] = set()
        for place in self._earlier:
            if os.path.realpath(place) == os.path.realpath(self._path):
                return []
            with suppress(OSError):
                taken.update(map(os.path.realpath, files_at(place)))
        first: dict[str, str] = {}
        for name in names:
            first.setdefault(self._real(name), name)
        return [name for real, name in first.items() if real not in taken]

    def _real(self, name: str) -> str:
        is_single_file = name == self._path.name and not self._path.is_dir()
        return os.path.realpath(self._path if is_single_file else self._path / name)

    def _contents(self, files: Files, groups: Groups, texts: Texts | None) -> dict[str, bytes]:
        counted = set(self._distinct(files))
        contents = {name: file.content for name, file in files.items() if name not in counted}
        shared = set(map(self._real, contents))
        with collector_paused():
            for group in groups:
                versions = (self._parsed.get(group.name), self._recalled.get(group.name))
                wording = texts.get(group.name) if texts else None
                contents[group.name] = file_content(self._path, group, *versions, wording)
        for name, file in files.items():
            if contents.get(name) != file.content and self._real(name) in shared:
                raise InputError("is read under two names; remove the link", str(file.path))
        return contents

    def _files_at(self, number: int) -> Iterator[tuple[str, Path, File]]:
        """Each with its name, and where it is kept."""
        record = next((one for one in self._records() if one.revision.number == number), None)
        if record is None:
            message = f"there is no revision {number}; `policy history` lists those that are kept"
            raise InputError(message, self.location)
        with explaining_read_errors(self._path):
            listing = self._history.listing(record)
            for name in self._distinct(listing):
                kept = self._history.verified(listing[name])
                yield name, kept, read_file(kept, Path(f"{self._path / name}@{number}"))

    def _records(self) -> list[Record]:
        with explaining_read_errors(self._path):
            self._path.stat()
            return self._history.records()

    def _is_missing(self) -> bool:
        with explaining_read_errors(self._path):
            return not self._path.exists() and not self._path.is_symlink()


def _texts(files: Files) -> Texts:
    return {name: file.text for name, file in files.items() if isinstance(file.text, str)}
