"""What every store of policies offers, and the values that it deals in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from threading import Event
from typing import Protocol

from trunkline.errors import InputError
from trunkline.policy.diagnostics import Diagnostic
from trunkline.policy.syntax import Statement

KEPT_REVISIONS = 200

Texts = Mapping[str, str]
"""By the name of the group."""


@dataclass(frozen=True)
class StoredRule:
    name: str
    """The statement's own, or the one that an unnamed rule gets from its text."""
    statement: Statement
    enabled: bool = True


@dataclass(frozen=True)
class Group:
    """The rules that came from one file, in order."""

    name: str
    """The file's name, such as `voice.policy`."""
    rules: tuple[StoredRule, ...]
    below: tuple[str, ...] = ()
    """The comment lines after the last rule."""


Groups = tuple[Group, ...]
"""Sorted by name."""


@dataclass(frozen=True)
class Snapshot:
    """The whole content at one moment, never part of a change."""

    groups: Groups
    version: str
    """Opaque. It differs after any change, whichever tool made it."""
    faults: tuple[Diagnostic, ...] = ()
    """What is stored but cannot be read as a rule. Such a snapshot must not be enforced."""
    notes: tuple[str, ...] = ()
    """What the user should know of how it was read, such as a guessed encoding."""
    texts: Texts = field(default_factory=dict, compare=False)
    """As they were written, if the store keeps that."""


@dataclass(frozen=True)
class Revision:
    number: int
    """From 1."""
    who: str
    when: datetime
    what: str


class Unavailable(InputError):
    """The store is away, refuses us, or gave only part of its content."""


class ChangedMeanwhile(InputError):
    """Someone else wrote first. Nothing was written, and the same change can be tried again."""


class Repository(Protocol):
    """Every method raises InputError, and none waits without a limit."""

    @property
    def location(self) -> str:
        """Safe to print."""

    def read(self, *, missing_ok: bool = False) -> Snapshot:
        """A store that does not exist is Unavailable, or with `missing_ok` empty."""

    def why_read_only(self) -> str | None:
        """None if a commit can be expected to work."""

    def commit(
        self,
        base: Snapshot,
        groups: Groups,
        what: str,
        *,
        who: str | None = None,
        texts: Texts | None = None,
    ) -> Revision:
        """Replaces the content, faults included, all or nothing. Creates a missing store.

        Raises ChangedMeanwhile unless the store is still at `base`. If another tool changed it
        since the last revision, `base` is first recorded as a revision of its own.

        `who` replaces the account in the history. A store that keeps layout writes the `texts`
        that groups were read from.
        """

    def history(self) -> list[Revision]:
        """The last KEPT_REVISIONS, oldest first."""

    def groups_at(self, number: int) -> Groups:
        """The content that a revision left. One that had faults is refused."""

    def texts_at(self, number: int) -> Texts:
        """The same as text. A store that keeps texts also gives those with faults."""

    def follow(self, stop: Event) -> Iterator[Snapshot | InputError]:
        """The content now and after each change, and an error whenever it cannot be read.

        It keeps trying, yields a snapshot on recovery, and ends soon after `stop` is set.
        """
