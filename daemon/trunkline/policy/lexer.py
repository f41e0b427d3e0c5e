"""Cuts a line into tokens, by the terminals of the grammar."""

import re
from itertools import islice
from typing import NamedTuple

from trunkline.policy.diagnostics import Position
from trunkline.policy.limits import MAX_STATEMENT_TOKENS
from trunkline.policy.tables import load_tables

STRAY = "STRAY"
"""The kind of a character that starts no terminal."""
_PATTERNS = ("WORD", "STRING", "COMPARE", "DASH", "COMMENT")


class Token(NamedTuple):
    kind: str
    keyword: str
    """What the token is where the grammar expects that keyword or a unit; else the same as kind."""
    text: str
    at: Position


class Lexer:
    """Made for one text. It remembers what each word is, since rules repeat a few words."""

    def __init__(self) -> None:
        tables = load_tables()
        self._keywords = {
            text.lower(): name for name, text in tables.literals.items() if text.isalpha()
        }
        signs = {name: text for name, text in tables.literals.items() if not text.isalpha()}
        patterns = {
            **{name: tables.patterns[name] for name in _PATTERNS},
            **{name: re.escape(text) for name, text in signs.items()},
            STRAY: r"\S",
        }
        choices = "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
        self._scan = re.compile(rf"\s*(?:{choices})").finditer
        self._is_unit = re.compile(tables.patterns["UNIT"]).fullmatch
        self._seen: dict[str, str] = {}

    def tokens(self, file: str, line: int, source: str) -> tuple[list[Token], str | None]:
        """The tokens and the comment. An overlong line is cut just past the limit."""
        tokens: list[Token] = []
        seen = self._seen
        new = tuple.__new__  # Skips the Python-level constructors, which double the time to lex.
        for match in islice(self._scan(source.rstrip()), MAX_STATEMENT_TOKENS + 1):
            keyword = kind = match.lastgroup or STRAY
            text = match[kind]
            if kind == "WORD":
                keyword = seen.get(text) or self._classify(text)
            elif kind == "COMMENT":
                return tokens, text
            at = new(Position, (file, line, match.start(kind) + 1, source))
            tokens.append(new(Token, (kind, keyword, text, at)))
            if kind == STRAY:
                break
        return tokens, None

    def _classify(self, word: str) -> str:
        keyword = self._keywords.get(word.lower()) or ("UNIT" if self._is_unit(word) else "WORD")
        self._seen[word] = keyword
        return keyword
