"""The rows under a CSV table's header, as columns of trimmed text."""

import csv
import io
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from trunkline.formats.fields import Kind, Match
from trunkline.formats.limits import MAX_ROWS
from trunkline.formats.source import Source
from trunkline.model.wording import first_few

_FORMULA_START = re.compile(r"'*[=+\-@#]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_SPACE_AFTER_QUOTE = re.compile(r'" +(?=[,;\t|\n]|$)')
_TOTALS = ("total", "totals", "total:", "sum", "subtotal", "grand total")
_BLOCK_CHARACTERS = 2**15
_CHUNK_ROWS = 200
"""Few enough that a chunk is freed before it wakes the garbage collector."""


@dataclass(frozen=True)
class Header:
    labels: Sequence[str]
    matches: Sequence[Match | None]
    delimiter: str
    line: int
    end: int
    """The offset in the text of the line after it."""

    @property
    def keys(self) -> set[str]:
        return {match.field.key for match in self.matches if match}


def read_body(source: Source, header: Header, positions: Sequence[int]) -> "Body":
    try:
        body = Body(source, header, positions)
    except _BrokenQuoting:
        tail = _SPACE_AFTER_QUOTE.sub('"', source.text[header.end :])
        try:
            body = Body(replace(source, text=source.text[: header.end] + tail), header, positions)
        except _BrokenQuoting as broken:
            raise source.error(
                "a quoted value does not end at its closing quote, or a value is far too long; "
                "close the quote, and double any quote inside the value",
                broken.line,
            ) from None
    for what, lines in (("start with #", body.commented), ("hold totals", body.totals)):
        if lines:
            source.note(f"rows that {what} are left out: line {first_few(map(str, lines))}")
    return body


def as_cell(text: str) -> str:
    """Text that neither a spreadsheet runs as a formula nor this reader takes for a comment."""
    if _FORMULA_START.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search('[",]', text) else text


def _from_cell(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith("'") and _FORMULA_START.match(cell):
        return cell[1:]
    formula = _TEXT_FORMULA.fullmatch(cell)
    return formula[1].strip() if formula else cell


def lines_from(text: str, start: int, block: int = _BLOCK_CHARACTERS) -> Iterator[str]:
    """StringIO takes four bytes a character, so it gets a block at a time."""
    return chain.from_iterable(map(io.StringIO, _blocks(text, start, block)))


def _blocks(text: str, start: int, size: int) -> Iterator[str]:
    while start < len(text):
        end = text.find("\n", start + size - 1) + 1 or len(text)
        yield text[start:end]
        start = end


class _BrokenQuoting(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


class Body:
    """The rows under a header. Regular chunks are transposed whole, the others row by row."""

    def __init__(self, source: Source, header: Header, positions: Sequence[int]) -> None:
        self.cells: dict[int, list[str]] = {position: [] for position in positions}
        self.lines = array("l")
        self.commented: list[int] = []
        self.totals: list[int] = []
        self._source = source
        self._header = header
        self._required_names = [
            at
            for at, match in enumerate(header.matches)
            if match and match.field.required and match.field.kind is Kind.TEXT
        ]
        self._width = 1 + max(at for at, label in enumerate(header.labels) if label)
        self._escaped = "'" in source.text or '="' in source.text
        self._shared: dict[int, dict[str, str]] = {position: {} for position in positions}
        self._read()

    def _read(self) -> None:
        text, start = self._source.text, self._header.end
        line = text.count("\n", 0, start) + 1
        if text.find('"', start) >= 0:
            lines = lines_from(text, start)
            if "#" in text:
                # A quote in a comment must not open a value.
                lines = (each.replace('"', "") if each[0] == "#" else each for each in lines)
            self._read_rows(lines, line)
            return
        for block in _blocks(text, start, _BLOCK_CHARACTERS):
            if not self._add_regular(self._split(block), line):
                self._read_rows(io.StringIO(block), line)
            line += block.count("\n")

    def _split(self, block: str) -> Sequence[Sequence[str]]:
        """The fast path: the columns of unquoted lines that are all as wide as the header."""
        delimiter, width = self._header.delimiter, len(self._header.labels)
        rows = block.count("\n")
        if len(block) > csv.field_size_limit() or not block.endswith("\n"):
            return []
        cells = block.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)[:-1]
        if len(cells) != rows * (width + 1) or cells[width :: width + 1].count("\n") != rows:
            return []
        return [cells[position :: width + 1] for position in range(width)]

    def _read_rows(self, lines: Iterable[str], first_line: int) -> None:
        delimiter = self._header.delimiter
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        while True:
            start = first_line + reader.line_num
            rows: list[list[str]] = []
            try:
                rows.extend(islice(reader, _CHUNK_ROWS))
            except csv.Error:
                raise _BrokenQuoting(start + sum(map(_height, rows))) from None
            if not rows:
                return
            one_line_each = first_line + reader.line_num == start + len(rows)
            even = one_line_each and len(set(map(len, rows))) == 1
            if any(rows) and not (even and self._add_regular([*zip(*rows, strict=True)], start)):
                self._add_irregular(rows, start)

    def _add_regular(self, columns: Sequence[Sequence[str]], start: int) -> bool:
        """Take whole columns, unless a row might be blank, a comment, a header or a total."""
        if len(columns) < self._width or any(map(any, columns[self._width :])):
            return False
        odd_starts = (self._header.labels[0].casefold(), *_TOTALS)
        for first in map(str.strip, set(columns[0])):
            if first[:1] in ("", "#") or first.casefold() in odd_starts:
                return False
        self._add(columns, range(start, start + len(columns[0])))
        return True

    def _add_irregular(self, rows: list[list[str]], line: int) -> None:
        kept, lines = [], []
        for row in rows:
            cells = [cell.strip() for cell in row]
            if cells and cells[0].startswith("#"):
                if any(cells[1:]):
                    self.commented.append(line)
            elif any(cells[self._width :]):
                raise self._source.error(
                    f"the row has more values than the header's {self._width} columns; put "
                    f"quotes around a name or number that holds {self._header.delimiter!r}",
                    line,
                )
            elif self._is_total(cells):
                self.totals.append(line)
            elif any(cells) and cells[: self._width] != self._header.labels[: self._width]:
                kept.append(cells[: self._width] + [""] * (self._width - len(cells)))
                lines.append(line)
            line += _height(row)
        if kept:
            self._add(list(zip(*kept, strict=True)), lines)

    def _is_total(self, cells: list[str]) -> bool:
        """A row that lacks a required name is no data, so this cannot hide a node named Total."""
        return bool(cells and cells[0].casefold() in _TOTALS) and not all(
            at < len(cells) and cells[at] for at in self._required_names
        )

    def _add(self, columns: Sequence[Sequence[str]], lines: Sequence[int]) -> None:
        self.lines.extend(lines)
        if len(self.lines) > MAX_ROWS:
            message = f"the table has over {MAX_ROWS:,} rows; add up or leave out some"
            raise self._source.error(message, self.lines[MAX_ROWS])
        for position, cells in self.cells.items():
            texts = list(map(str.strip, columns[position]))
            if self._escaped and re.search("['=]", "".join(texts)):
                texts = list(map(_from_cell, texts))
            # Names repeat, so one string serves them all. Numbers mostly do not.
            shared = self._shared[position]
            cells.extend(map(shared.setdefault, texts, texts) if len(shared) < 2**15 else texts)


def _height(row: list[str]) -> int:
    return 1 + "".join(row).count("\n")
