"""Prints the diagnostics of a policy, for people and for programs."""

import json
import unicodedata
from typing import TYPE_CHECKING

from trunkline.model.wording import counted, printable
from trunkline.policy.diagnostics import Diagnostic, Position
from trunkline.policy.limits import MAX_ERRORS

if TYPE_CHECKING:
    from trunkline.policy.analysis.review import Review

_BEFORE_CARET, _LONGEST_SOURCE, _LONGEST_MESSAGE = 80, 120, 2000


def diagnostic_lines(diagnostic: Diagnostic) -> list[str]:
    code, at, message, suggestion, severity = diagnostic
    lines = [f"{at}:{at.column}: {severity}[{code}]: {_clipped(message, _LONGEST_MESSAGE)}"]
    if at.source:
        before, after = (printable(part.replace("\t", " ")) for part in _excerpt(at))
        lines += [f"    {before}{after}", f"    {' ' * sum(map(_columns, before))}^"]
    return [*lines, f"    help: {_clipped(suggestion, _LONGEST_MESSAGE)}"]


def report_lines(review: "Review") -> list[str]:
    lines = [line for one in review.diagnostics for line in diagnostic_lines(one)]
    errors = len(review.errors)
    if errors >= MAX_ERRORS:
        lines.append(f"Stopped after {MAX_ERRORS} errors.")
    counts = f"{counted(errors, 'error')}, {counted(len(review.diagnostics) - errors, 'warning')}"
    rules = sum(len(document.statements) for document in review.policy.documents)
    return [*lines, f"Checked {counted(rules, 'rule')}: {counts}."]


def report_json(review: "Review") -> list[str]:
    diagnostics = [
        {
            "severity": severity,
            "code": code,
            "file": at.file,
            "line": at.line,
            "column": at.column,
            "message": _clipped(message, _LONGEST_MESSAGE),
            "suggestion": _clipped(suggestion, _LONGEST_MESSAGE),
            "source": "".join(_excerpt(at)),
        }
        for code, at, message, suggestion, severity in review.diagnostics
    ]
    return json.dumps({"format": 1, "diagnostics": diagnostics}, indent=2).split("\n")


def _excerpt(at: Position) -> tuple[str, str]:
    """What to show of the line before the column, and from it on."""
    offset = at.column - 1
    start = max(0, offset - _BEFORE_CARET) if len(at.source) > _LONGEST_SOURCE else 0
    after = at.source[offset : offset + _LONGEST_SOURCE + 1]
    before = ("..." if start else "") + at.source[start:offset]
    return before, _clipped(after, _LONGEST_SOURCE - (offset - start))


def _clipped(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}..."


def _columns(letter: str) -> int:
    if unicodedata.combining(letter):
        return 0
    return 2 if unicodedata.east_asian_width(letter) in "WF" else 1
