"""Configuration as a tree of statements, and the difference between two trees."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Statement(NamedTuple):
    key: str
    """Unique among its siblings, and enough to remove it."""
    value: str | int = ""
    """The rest of the line. Giving the key again replaces it."""
    children: tuple["Statement", ...] = ()
    comments: tuple[str, ...] = ()
    removed: bool = False

    @property
    def line(self) -> str:
        return f"{self.key} {self.value}".rstrip()


def block(key: str, *children: Statement, comments: Sequence[str] = ()) -> Statement:
    return Statement(key, "", children, tuple(comments))


class Layer(NamedTuple):
    """Statements that refer only to those of earlier layers."""

    place: tuple[str, ...]
    """Where they go. It is the operator's too, and so is never removed."""
    statements: Sequence[Statement]


def difference(old: Sequence[Layer], new: Sequence[Layer]) -> list[Layer]:
    """New paths, then what uses them, and then the removals in the opposite order."""
    made, broken = [], []
    for (place, before), (_, after) in zip(old, new, strict=True):
        made.append(Layer(place, list(_changes(before, after))))
        broken.append(Layer(place, list(_removals(before, after))))
    return made + broken[::-1]


def _changes(old: Sequence[Statement], new: Sequence[Statement]) -> Iterator[Statement]:
    known = {one.key: one for one in old}
    for one in new:
        if (before := known.get(one.key)) is None:
            yield one
            continue
        inner = *_changes(before.children, one.children), *_removals(before.children, one.children)
        if inner or one.value != before.value:
            yield one._replace(children=inner)


def _removals(old: Sequence[Statement], new: Sequence[Statement]) -> Iterator[Statement]:
    kept = {one.key for one in new}
    return (Statement(one.key, removed=True) for one in old if one.key not in kept)
