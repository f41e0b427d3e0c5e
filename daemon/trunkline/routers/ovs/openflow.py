"""Flows and groups as values, spelled as ovs-ofctl prints them so that they can be compared."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from trunkline.routers.ovs.notes import Note

COOKIE = int.from_bytes(b"trunklin")
GROUP_IDS = range(0x746C0000, 0x746D0000)


class Place(NamedTuple):
    """A switch has one flow at each."""

    table: int
    priority: int
    match: frozenset[str]

    def __str__(self) -> str:
        # A protocol has to come before its fields.
        match = sorted(self.match, key=lambda term: ("=" in term, term))
        return ",".join([f"table={self.table}", f"priority={self.priority}", *match])


def place(table: int, priority: int, *match: str) -> Place:
    return Place(table, priority, frozenset(filter(None, match)))


@dataclass(frozen=True)
class Flow:
    note: Note | None
    actions: str
    sent_bytes: int = field(default=0, compare=False)


class Bucket(NamedTuple):
    note: Note
    options: frozenset[str]
    actions: str

    @property
    def weight(self) -> int:
        weights = (int(option[7:]) for option in self.options if option.startswith("weight:"))
        return next(weights, 1)

    def __str__(self) -> str:
        options = "".join(f"{option}," for option in sorted(self.options))
        return f"bucket={options}actions={self.note.action()},{self.actions}"


class Group(NamedTuple):
    kind: str
    buckets: tuple[Bucket, ...]

    @property
    def note(self) -> Note:
        return self.buckets[0].note

    def __str__(self) -> str:
        return ",".join([self.kind, *map(str, self.buckets)])


@dataclass
class Piece:
    """All that one owner has on a switch."""

    flows: dict[Place, Flow] = field(default_factory=dict)
    groups: dict[int, Group] = field(default_factory=dict)
    """By id."""


def groups_named(actions: str) -> set[int]:
    return {int(number) for number in re.findall(r"\bgroup:(\d+)", actions)}
