"""Lays statements out in the one standard way. Parsing the text gives an equal tree."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from trunkline.policy.pieces import CLAUSE, Piece, pieces_of
from trunkline.policy.syntax import Document, Statement

WIDTH = 100
_INDENT = "  "


class _Line(NamedTuple):
    code: str
    comment: str = ""


def statement_text(statement: Statement) -> str:
    """With its comments, and without blank lines or a line end around it."""
    return "\n".join(_aligned(_lines(statement))).lstrip("\n")


def document_text(document: Document) -> str:
    lines = [line for statement in document.statements for line in _lines(statement)]
    lines += map(_Line, document.below)
    return "".join(f"{line}\n" for line in _aligned(lines)).lstrip("\n")


def _aligned(lines: list[_Line]) -> Iterator[str]:
    """The comments at the ends of neighbouring lines start in one column."""
    for _, group in groupby(lines, key=lambda line: bool(line.comment)):
        run = list(group)
        width = max((len(line.code) for line in run if len(line.code) <= WIDTH), default=0)
        yield from (f"{code:{width}}  {comment}" if comment else code for code, comment in run)


def _lines(statement: Statement) -> list[_Line]:
    pieces = pieces_of(statement)
    rows = [("", pieces)]
    if not _fits("", pieces):
        clauses = _split(pieces, CLAUSE)
        rows = [
            row
            for number, clause in enumerate(clauses)
            for row in _filled(clause, _INDENT if number else "", _INDENT * 2)
        ]
    lines = list(map(_Line, statement.above))
    for indent, row in rows:
        lines.append(_Line(indent + " ".join([piece.text for piece in row]), row[-1].comment))
        lines += [_Line((indent or _INDENT) + comment) for comment in row[-1].below]
    return lines


def _filled(pieces: list[Piece], indent: str, hanging: str) -> list[tuple[str, list[Piece]]]:
    """Breaks at the loosest joints, and at tighter ones only in a part that is still too long."""
    if len(pieces) == 1 or _fits(indent, pieces):
        return [(indent, pieces)]
    rows: list[tuple[str, list[Piece]]] = []
    has_room = False
    for part in _split(pieces, min(piece.joint for piece in pieces[1:])):
        if has_room and _fits(rows[-1][0], rows[-1][1] + part):
            rows[-1][1].extend(part)
            continue
        start = hanging if rows else indent
        more = _filled(part, start, hanging + _INDENT if rows else hanging)
        rows += more
        has_room = len(more) == 1
    return rows


def _split(pieces: list[Piece], joint: int) -> list[list[Piece]]:
    parts = [[pieces[0]]]
    for piece in pieces[1:]:
        if piece.joint <= joint:
            parts.append([])
        parts[-1].append(piece)
    return parts


def _fits(indent: str, pieces: list[Piece]) -> bool:
    length = len(indent) + sum([len(piece.text) + 1 for piece in pieces]) - 1
    return length <= WIDTH and not any(piece.comment or piece.below for piece in pieces[:-1])
