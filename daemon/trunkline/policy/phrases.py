"""Reads a line in the policy language's words, for the tools that speak about a plan.

Every fault is a PhraseError that says what is wrong and how to mend it.
"""

import unicodedata
from collections.abc import Callable
from typing import TypeVar

from trunkline.model.units import quoted
from trunkline.policy import builders
from trunkline.policy.diagnostics import either, suggest
from trunkline.policy.lexer import STRAY, Lexer
from trunkline.policy.limits import MAX_PATH_PIECES, MAX_STATEMENT_TOKENS
from trunkline.policy.syntax import Name, Path

_Value = TypeVar("_Value")


class PhraseError(Exception):
    pass


class Phrase:
    def __init__(self, text: str, lexer: Lexer | None = None) -> None:
        text = unicodedata.normalize("NFC", text.replace("\u00a0", " "))
        tokens, comment = (lexer or Lexer()).tokens("", 1, text)
        if len(tokens) > MAX_STATEMENT_TOKENS:
            most = f"{MAX_STATEMENT_TOKENS:,} words and signs"
            raise PhraseError(f"the line has more than {most}, which is the limit; shorten it")
        if tokens and tokens[-1].kind == STRAY:
            mend = "close the quotes, or put the name in double quotes"
            raise PhraseError(f"{quoted(tokens[-1].text)} cannot stand here; {mend}")
        self.text = text.rstrip().removesuffix(comment or "").strip()
        self._left = tokens[::-1]

    @property
    def ended(self) -> bool:
        return not self._left

    def coming(self, skipped: int = 0) -> str:
        """A later word or sign as it is written, or "" if the text ends before it."""
        return self._left[-1 - skipped].text if skipped < len(self._left) else ""

    def sees(self, *words: str) -> str | None:
        """Which of these keywords or signs comes next. A name in quotes is never a keyword."""
        return next((word for word in words if word.lower() == self.coming().lower()), None)

    def takes(self, *words: str) -> str | None:
        if word := self.sees(*words):
            self._left.pop()
        return word

    def needs(self, *words: str) -> str:
        if word := self.takes(*words):
            return word
        if self.ended:
            raise PhraseError(f"the text ends too early; add {either(words)}")
        found = self._left[-1].text
        raise PhraseError(f"{quoted(found)} cannot stand here; {suggest(found, words)}")

    def name(self, what: str) -> Name:
        if self.ended:
            raise PhraseError(f"the text ends too early; add {what}")
        if self._left[-1].kind not in ("WORD", "STRING"):
            raise PhraseError(f"{quoted(self._left[-1].text)} cannot stand here; write {what}")
        return builders.name(self._left.pop())

    def path(self, what: str) -> Path:
        parts = [self.name(what)]
        joints = ("->",) if self.sees("->") else ("-", "\u2013")
        while self.takes(*joints):
            parts.append(self.name(what))
        if sum(part.text.count("-") + 1 for part in parts) > MAX_PATH_PIECES:
            raise PhraseError(f"the path has more than {MAX_PATH_PIECES} parts; shorten it")
        return Path(tuple(parts), "->" in joints)

    def quantity(self, read: Callable[[str], _Value]) -> _Value:
        """The rest of the line, since a unit may stand apart from its number."""
        if self.ended:
            raise PhraseError("the text ends too early; add a number")
        first, last, self._left = self._left[-1], self._left[0], []
        try:
            return read(first.at.source[first.at.column - 1 : last.at.column - 1] + last.text)
        except ValueError as error:
            raise PhraseError(str(error)) from None

    def end(self) -> None:
        if self._left:
            mend = "remove it, or put a name with spaces in double quotes"
            raise PhraseError(f"{quoted(self._left[-1].text)} is left over; {mend}")
