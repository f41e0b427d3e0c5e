"""The syntax tree. It holds all that an author wrote except layout and the case of keywords.

Positions take no part in equality, so a rule equals itself wherever it is stored.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from trunkline.policy.diagnostics import Position


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    quoted: bool
    at: Position = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Quantity:
    """A number and its unit as written. What it measures follows from where it stands."""

    text: str
    at: Position = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Path:
    """Between arrows, a part is one node. Otherwise a bare part may be several, as in 4-9-7-6."""

    parts: tuple[Name, ...]
    arrows: bool


@dataclass(frozen=True, slots=True)
class Shares:
    entries: tuple[tuple[Name, Quantity], ...]


Value = Name | Quantity | Path | Shares


@dataclass(frozen=True, slots=True)
class Comparison:
    term: str
    operator: str
    """`=`, `in`, `<`, `<=`, `>` or `>=`. Only `in` has several values."""
    values: tuple[Value, ...]
    lasting: Quantity | None
    at: Position = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Window:
    """`During START to END`, each a date and a time."""

    start: str
    end: str
    at: Position = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Not:
    part: "Condition"


@dataclass(frozen=True, slots=True)
class Junction:
    operator: str
    """`and` or `or`."""
    parts: tuple["Condition", ...]


Condition = Comparison | Window | Not | Junction


@dataclass(frozen=True, slots=True)
class Action:
    verb: str
    setting: str | None
    """What Set, Increase or Decrease acts on."""
    arguments: tuple[Value, ...]
    """Keywords such as the `Link` of `Avoid Link A-B` are names among them."""
    at: Position = field(compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Statement:
    name: str | None
    priority: Quantity | None
    condition: Condition | None
    actions: tuple[Action, ...]
    above: tuple[str, ...]
    """The comment lines since the statement before, with "" for a run of blank lines."""
    beside: tuple[str, ...]
    """The comments on and between the statement's own lines."""
    at: Position = field(compare=False, repr=False)
    beside_places: tuple[tuple[int, bool], ...] = field(default=(), compare=False, repr=False)
    """For each comment of `beside`, the line that it ends or follows, and whether it is alone."""
    beside_pieces: tuple[tuple[int, bool], ...] = field(default=(), compare=False, repr=False)
    """The same where a store has no lines, with the number of a piece as pieces.py counts them."""


@dataclass(frozen=True, slots=True)
class Document:
    file: str
    statements: tuple[Statement, ...]
    below: tuple[str, ...]
    """The comment lines after the last statement."""


def leaves(condition: Condition | None) -> Iterator[Comparison | Window]:
    if isinstance(condition, Junction):
        for part in condition.parts:
            yield from leaves(part)
    elif isinstance(condition, Not):
        yield from leaves(condition.part)
    elif condition is not None:
        yield condition
