"""Runs the LALR tables over the tokens of one statement, without recursion."""

from collections.abc import Callable
from functools import cache
from typing import Any

from trunkline.policy import builders
from trunkline.policy.lexer import Token
from trunkline.policy.tables import END, load_tables


@cache
def _productions() -> list[tuple[str, int, Callable[..., object] | None]]:
    return [
        (origin, length, getattr(builders, builder) if builder else None)
        for origin, length, builder in load_tables().productions
    ]


@cache
def _kept() -> frozenset[str]:
    return frozenset(load_tables().kept)


class Automaton:
    def __init__(self) -> None:
        self._rows = load_tables().states
        self._productions = _productions()
        self._kept = _kept()
        self._states = [0]
        self._values: list[Any] = []
        # For each state, its symbol and the height of the value stack before that symbol.
        self._symbols = [("", 0)]

    def feed(self, token: Token) -> bool:
        """Takes the token if it may come next: as a keyword where one fits, else as a word."""
        states, values = self._states, self._values
        row = self._rows[states[-1]]
        symbol = token.keyword if token.keyword in row else token.kind
        step = row.get(symbol)
        if step is not None and step < 0:
            step = self._reduce(step, symbol)
        if step is None:
            return False
        states.append(step)
        self._symbols.append((symbol, len(values)))
        if symbol in self._kept:
            values.append(token)
        return True

    def finish(self) -> builders.Body:
        """Requires that `accepts(END)`."""
        self._reduce(self._rows[self._states[-1]][END], END)
        body: builders.Body = self._values[0]
        return body

    def accepts(self, symbol: str) -> bool:
        """Tries the reductions too, since LALR offers some that lead nowhere."""
        states = self._states.copy()
        while (step := self._rows[states[-1]].get(symbol)) is not None and step < 0:
            origin, length, _ = self._productions[~step]
            del states[-length:]
            states.append(self._rows[states[-1]][origin])
        return step is not None or (symbol == END and states[-1] == load_tables().final)

    def expected(self) -> list[str]:
        row = self._rows[self._states[-1]]
        return [symbol for symbol in row if symbol.isupper() and self.accepts(symbol)]

    def open(self, *symbols: str) -> int:
        """How many constructs that start with these symbols are still unfinished."""
        return sum(symbol in symbols for symbol, _ in self._symbols)

    def _reduce(self, step: int | None, lookahead: str) -> int | None:
        rows, states, symbols, values = self._rows, self._states, self._symbols, self._values
        while step is not None and step < 0:
            origin, length, build = self._productions[~step]
            start = symbols[-length][1]
            if build:
                values[start:] = (build(*values[start:]),)
            if length > 1:
                del states[1 - length :], symbols[1 - length :]
            states[-1] = state = rows[states[-2]][origin]
            symbols[-1] = (origin, start)
            step = rows[state].get(lookahead)
        return step
