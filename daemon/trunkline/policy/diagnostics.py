"""What is wrong with a policy, where, and how to mend it."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from trunkline.errors import InputError, nearest
from trunkline.policy.limits import MAX_ERRORS


class Position(NamedTuple):
    """Lines and columns count from 1. `source` is the text of the line."""

    file: str
    line: int
    column: int
    source: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Code(StrEnum):
    SYNTAX = "syntax"
    LIMIT = "limit"
    UNKNOWN_WORD = "unknown-word"
    BAD_VALUE = "bad-value"
    TYPE = "type"
    UNSUPPORTED = "unsupported"
    DUPLICATE_NAME = "duplicate-name"
    UNKNOWN_NAME = "unknown-name"
    BROKEN_PATH = "broken-path"
    AMBIGUOUS_PATH = "ambiguous-path"
    CONFLICT = "conflict"
    NEVER_FIRES = "never-fires"
    NEVER_WINS = "never-wins"


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


class Diagnostic(NamedTuple):
    code: Code
    at: Position
    message: str
    suggestion: str
    severity: Severity = Severity.ERROR

    def __str__(self) -> str:
        return f"{self.at}: {self.message}; {self.suggestion}"


class PolicyError(InputError):
    """One or more diagnostics. It prints a line for each."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        first, *others = diagnostics[:MAX_ERRORS]
        lines = [f"{first.message}; {first.suggestion}", *map(str, others)]
        if len(diagnostics) >= MAX_ERRORS:
            lines.append(f"stopped after {MAX_ERRORS} errors")
        super().__init__("\n".join(lines), first.at.file, first.at.line)
        self.args = self.diagnostics = diagnostics[:MAX_ERRORS]


def suggest(word: str, known: Iterable[str], allowed: Iterable[str] | None = None) -> str:
    """The likely spelling, or else all that is allowed, which may be less than is known."""
    known = list(known)
    likely = nearest(word[:100], known)
    return f"did you mean {likely}?" if likely else f"write {either(allowed or known)}"


def either(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last
