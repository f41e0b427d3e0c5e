"""The rules of several stores as one policy, again after every change."""

import hashlib
import json
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from trunkline.errors import InputError
from trunkline.policy import Policy
from trunkline.policy.compiler import Source, compile_policy
from trunkline.policy.formatter import document_text, statement_text
from trunkline.policy.syntax import Document
from trunkline.repository.content import enforced_sources
from trunkline.repository.folder.scanning import File, read_file
from trunkline.repository.folder.watching import half_saved
from trunkline.repository.store import Repository, Snapshot


@dataclass(frozen=True)
class Rules:
    """A policy that has passed every check that needs no network."""

    policy: Policy
    texts: tuple[tuple[str, str], ...]
    """Pairs of text and file name that compile to the same policy."""

    @staticmethod
    def of(sources: Sequence[Source]) -> "Rules":
        """Raises PolicyError."""
        policy = compile_policy(sources)
        return Rules(policy, tuple((document_text(one), one.file) for one in policy.documents))

    @cached_property
    def revision(self) -> str:
        """The same for the same rules and comments, wherever they are stored."""
        content = json.dumps([text for text, _ in self.texts if text])
        return hashlib.sha256(content.encode()).hexdigest()[:12]

    @cached_property
    def searchable(self) -> dict[str, str]:
        """Each rule's name and text, without letter case."""
        return {
            x.name: f"{x.name}: {statement_text(x.statement)}".casefold() for x in self.policy.rules
        }


@dataclass(frozen=True)
class News:
    rules: Rules | InputError | None
    """What the stores last held, or why that cannot be used. None until each has been read."""
    outages: tuple[InputError, ...]
    """For each store that cannot be read now."""
    notes: tuple[str, ...] = ()
    """How the files were read, such as in a guessed code page."""


class PolicyFeed:
    """Calls `tell` from its own threads, one call at a time, until `stop` is set.

    `known` are the rules from before, by which a file that is half saved at the start is told.
    """

    def __init__(
        self, stores: Sequence[Repository], tell: Callable[[News], None], known: Rules | None
    ) -> None:
        self._known = known
        self.stop = threading.Event()
        self._tell, self._lock = tell, threading.Lock()
        self._snapshots: list[Snapshot | None] = [None] * len(stores)
        self._outages: dict[int, InputError] = {}
        self._rules: Rules | InputError | None = None
        if not stores:
            tell(News(Rules(Policy(), ()), ()))
        for place, store in enumerate(stores):
            threading.Thread(target=self._follow, args=(place, store), daemon=True).start()

    def _follow(self, place: int, store: Repository) -> None:
        while not self.stop.is_set():
            try:
                for found in store.follow(self.stop):
                    doubt = None
                    if self._known and isinstance(found, Snapshot) and not self._snapshots[place]:
                        doubt = _half_saved_since(self._known, Path(store.location), found)
                    self._take(place, doubt or found)
            except Exception as error:  # A feed that ended would freeze the rules in silence.
                self._take(place, InputError(f"following it failed: {error!r}", store.location))
                self.stop.wait(5)

    def _take(self, place: int, found: Snapshot | InputError) -> None:
        with self._lock:
            if isinstance(found, InputError):
                self._outages[place] = found
            else:
                self._outages.pop(place, None)
                before, self._snapshots[place] = self._snapshots[place], found
                if self._rules is None or before is None or before.version != found.version:
                    self._compile()
            if (self._rules or self._outages) and not self.stop.is_set():
                notes = tuple(note for one in self._snapshots if one for note in one.notes)
                self._tell(News(self._rules, tuple(self._outages.values()), notes))

    def _compile(self) -> None:
        snapshots = [snapshot for snapshot in self._snapshots if snapshot]
        if len(snapshots) == len(self._snapshots):
            try:
                self._rules = Rules.of(enforced_sources(*snapshots))
            except InputError as error:
                self._rules = error


def _half_saved_since(known: Rules, location: Path, found: Snapshot) -> InputError | None:
    """A folder compares each file with its previous content, and at first it has none."""
    namesakes: dict[str, list[tuple[str, Document]]] = {}
    for (text, file), document in zip(known.texts, known.policy.documents, strict=True):
        namesakes.setdefault(Path(file).name, []).append((text, document))
    before, now = {}, {}
    for name in (group.name for group in found.groups):
        with suppress(OSError, InputError):
            path = location if location.is_file() else location / name
            # Stored paths may be relative to another folder, so they only tell namesakes apart.
            same = namesakes.get(name, [])
            for text, one in same:
                if one.statements and (len(same) == 1 or Path(one.file) == path):
                    before[name], now[name] = File(path, text.encode(), text), read_file(path, path)
    return half_saved(before, now)
