"""Cuts a line into tokens, by the terminals of the grammar."""

import re
from functools import cache
from itertools import islice
from typing import NamedTuple

from trunkline.policy.diagnostics import Position
from trunkline.policy.limits import MAX_STATEMENT_TOKENS
from trunkline.policy.tables import load_tables

STRAY = "STRAY"
"""The kind of a character that starts no terminal."""


class Token(NamedTuple):
    kind: str
    keyword: str
    """What the token is where the grammar expects that keyword or a unit; else the same as kind."""
    text: str
    at: Position


class Lexer:
    def __init__(self) -> None:
        tables = load_tables()
        self._keywords = {
            text.lower(): name for name, text in tables.literals.items() if text.isalpha()
        }
        self._is_unit = re.compile(tables.patterns["UNIT"]).fullmatch
        patterns = {
            **{name: tables.patterns[name] for name in ("WORD", "STRING", "COMPARE", "DASH")},
            **{
                name: re.escape(text)
                for name, text in tables.literals.items()
                if not text.isalpha()
            },
            "COMMENT": tables.patterns["COMMENT"],
            STRAY: r"\S",
        }
        self._scan = re.compile(
            "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
        ).finditer

    def tokens(self, file: str, line: int, source: str) -> tuple[list[Token], str | None]:
        """The tokens and the comment. An overlong line is cut just past the limit."""
        tokens: list[Token] = []
        for match in islice(self._scan(source), MAX_STATEMENT_TOKENS + 1):
            keyword = kind = match.lastgroup or STRAY
            text = match[0]
            if kind == "WORD":
                keyword = self._keywords.get(text.lower()) or (
                    "UNIT" if self._is_unit(text) else kind
                )
            elif kind == "COMMENT":
                return tokens, text.rstrip()
            # This skips the Python-level constructors, which would double the time to lex.
            at = tuple.__new__(Position, (file, line, match.start() + 1, source))
            tokens.append(tuple.__new__(Token, (kind, keyword, text, at)))
            if kind == STRAY:
                break
        return tokens, None


@cache
def lexer() -> Lexer:
    return Lexer()
