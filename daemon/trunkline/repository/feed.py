"""The rules of several stores as one policy, again after every change."""

import hashlib
import json
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from trunkline.errors import InputError
from trunkline.policy import Policy
from trunkline.policy.compiler import Source, compile_policy
from trunkline.policy.formatter import document_text
from trunkline.repository.content import enforced_sources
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


@dataclass(frozen=True)
class News:
    rules: Rules | InputError | None
    """What the stores last held, or why that cannot be used. None until each has been read."""
    outages: tuple[InputError, ...]
    """For each store that cannot be read now."""


class PolicyFeed:
    """Calls `tell` from its own threads, one call at a time, until `stop` is set."""

    def __init__(self, stores: Sequence[Repository], tell: Callable[[News], None]) -> None:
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
                    self._take(place, found)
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
            if not self.stop.is_set():
                self._tell(News(self._rules, tuple(self._outages.values())))

    def _compile(self) -> None:
        snapshots = [snapshot for snapshot in self._snapshots if snapshot]
        if len(snapshots) == len(self._snapshots):
            try:
                self._rules = Rules.of(enforced_sources(*snapshots))
            except InputError as error:
                self._rules = error
