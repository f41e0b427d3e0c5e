"""Runs the LALR tables over the tokens of one statement, without recursion.

Rules come in a few shapes, so what a token does to a stack is worked out once and remembered.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

from trunkline.policy import builders
from trunkline.policy.lexer import Token
from trunkline.policy.tables import END, load_tables

_REMEMBERED = 4096


class _Entry(NamedTuple):
    state: int
    symbol: str
    start: int
    """The number of values before this symbol's."""


@dataclass(frozen=True, slots=True, eq=False)
class _Stack:
    """Compared by identity, which makes it a cheap key."""

    entries: tuple[_Entry, ...]
    height: int
    """The number of values."""


class _Move(NamedTuple):
    stack: _Stack
    builds: tuple[tuple[Callable[..., object], int], ...]
    """Each builder replaces the values from its index on."""
    keeps_token: bool


_EMPTY = _Stack((_Entry(0, "", 0),), 0)


@cache
def _productions() -> list[tuple[str, int, Callable[..., object] | None]]:
    return [
        (origin, length, getattr(builders, builder) if builder else None)
        for origin, length, builder in load_tables().productions
    ]


@lru_cache(maxsize=_REMEMBERED)
def _move(stack: _Stack, keyword: str, kind: str) -> _Move | None:
    """None if the token cannot come next. LALR may only show that after some reductions."""
    tables, entries, height, builds = load_tables(), list(stack.entries), stack.height, []
    rows = tables.states
    symbol = keyword if keyword in rows[entries[-1].state] else kind
    while (step := rows[entries[-1].state].get(symbol)) is not None and step < 0:
        origin, length, build = _productions()[~step]
        start = entries[-length].start
        if build:
            builds.append((build, start))
            height = start + 1
        del entries[-length:]
        entries.append(_Entry(rows[entries[-1].state][origin], origin, start))
    if step is not None:
        entries.append(_Entry(step, symbol, height))
    elif (symbol, entries[-1].state) != (END, tables.final):
        return None
    keeps = symbol in tables.kept
    return _Move(_Stack(tuple(entries), height + keeps), tuple(builds), keeps)


class Automaton:
    def __init__(self) -> None:
        self._stack = _EMPTY
        self._values: list[Any] = []

    def feed(self, token: Token) -> bool:
        """Takes the token if it may come next: as a keyword where one fits, else as a word."""
        move = _move(self._stack, token.keyword, token.kind)
        if move is None:
            return False
        self._stack, builds, keeps_token = move
        values = self._values
        for build, start in builds:
            values[start:] = (build(*values[start:]),)
        if keeps_token:
            values.append(token)
        return True

    def finish(self) -> builders.Body:
        """Requires that `accepts(END)`."""
        move, values = _move(self._stack, END, END), self._values
        assert move is not None
        for build, start in move.builds:
            values[start:] = (build(*values[start:]),)
        body: builders.Body = values[0]
        return body

    def accepts(self, symbol: str) -> bool:
        return _move(self._stack, symbol, symbol) is not None

    def expected(self) -> list[str]:
        row = load_tables().states[self._stack.entries[-1].state]
        return [symbol for symbol in row if symbol.isupper() and self.accepts(symbol)]

    def open(self, *symbols: str) -> int:
        """How many constructs that start with these symbols are still unfinished."""
        return sum(entry.symbol in symbols for entry in self._stack.entries)
