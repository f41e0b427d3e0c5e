"""The reader of every CSV table, as programs write it and as spreadsheets export it."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from trunkline.errors import nearest
from trunkline.formats.columns import Column, Table
from trunkline.formats.fields import UNIT_POWERS, Field, Match, Vocabulary
from trunkline.formats.limits import MAX_COLUMNS, MAX_ROWS, MAX_TITLE_ROWS
from trunkline.formats.source import Source, some_of
from trunkline.model.units import Notation, quoted

_DELIMITERS = ",;\t|"
_CONTENT = re.compile(r'[^,;|\s"]')
_FORMULA_START = re.compile(r"'*[=+\-@#]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_SPACE_AFTER_QUOTE = re.compile(r'" +(?=[,;\t|\n]|$)')
_BLOCK_CHARACTERS = 2**18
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


def find_header(source: Source, vocabulary: Vocabulary) -> Header:
    """The first row that names every required field, or failing that, the most fields."""
    required = [field.key for field in vocabulary.fields if field.required]
    best = None
    for candidate in _header_candidates(source, vocabulary):
        if best is None or len(candidate.keys) > len(best.keys):
            best = candidate
        if candidate.keys >= set(required) and not candidate.labels[0].startswith("#"):
            return candidate
    if best is None:
        raise source.error(f"the file is empty; start it with the header {','.join(required)}", 1)
    if not best.keys:
        raise source.error(
            f"no header was found; add a row such as {','.join(required)} above the values",
            best.line,
        )
    return best


def read_table(
    source: Source,
    vocabulary: Vocabulary,
    *,
    header: Header | None = None,
    other_column: Callable[[str], Field | None] = lambda label: None,
) -> Table:
    """`other_column` gives the field for a label outside the vocabulary, as in a wide series."""
    header = header or find_header(source, vocabulary)
    chosen = _choose_columns(source, header, vocabulary, other_column)
    try:
        body = _Body(source, header, list(chosen))
    except _BrokenQuoting:
        tail = _SPACE_AFTER_QUOTE.sub('"', source.text[header.end :])
        try:
            body = _Body(replace(source, text=source.text[: header.end] + tail), header, [*chosen])
        except _BrokenQuoting as broken:
            raise source.error(
                "a quoted value does not end at its closing quote, or a value is far too long; "
                "close the quote, and double any quote inside the value",
                broken.line,
            ) from None
    if body.commented:
        listed = some_of(map(str, body.commented))
        source.note(f"rows that start with # are comments, and are left out: line {listed}")
    columns = {
        match.field.key: Column(match.field, body.cells[position], match.unit)
        for position, match in chosen.items()
    }
    # Semicolons come from locales where 1.000 may well be a thousand.
    notation = Notation.UNKNOWN if header.delimiter == ";" else Notation.PLAIN
    return Table(source, columns, body.lines, notation)


def as_cell(text: str) -> str:
    """Text that neither a spreadsheet runs as a formula nor this reader takes for a comment."""
    if _FORMULA_START.match(text) or _TEXT_FORMULA.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search('[",]', text) else text


def _from_cell(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith("'") and _FORMULA_START.match(cell):
        return cell[1:]
    formula = _TEXT_FORMULA.fullmatch(cell)
    return formula[1].strip() if formula else cell


def _header_candidates(source: Source, vocabulary: Vocabulary) -> Iterator[Header]:
    text, end, line = source.text, 0, 1
    for _ in range(MAX_TITLE_ROWS + 1):
        content = _CONTENT.search(text, end)
        if content is None:
            return
        start = text.rfind("\n", 0, content.start()) + 1
        line += text.count("\n", end, start)
        end = text.find("\n", start) + 1 or len(text)
        first_line = text[start:end]
        if max(map(first_line.count, _DELIMITERS)) >= MAX_COLUMNS:
            raise source.error(f"the row has over {MAX_COLUMNS:,} columns; use fewer", line)
        for delimiter in [mark for mark in _DELIMITERS if mark in first_line] or [","]:
            # A spreadsheet may wrap a header's label over a few lines.
            ahead = list(islice(_lines(text, start, block=1), 8 if '"' in first_line else 1))
            reader = csv.reader(ahead, delimiter=delimiter, skipinitialspace=True)
            try:
                labels = [" ".join(label.split()) for label in next(reader)]
            except csv.Error:
                continue
            after = start + sum(map(len, ahead[: reader.line_num]))
            yield Header(labels, [*map(vocabulary.match, labels)], delimiter, line, after)
        line += 1


def _choose_columns(
    source: Source,
    header: Header,
    vocabulary: Vocabulary,
    other_column: Callable[[str], Field | None],
) -> dict[int, Match]:
    chosen: dict[str, tuple[int, Match]] = {}
    ignored = []
    for position, (label, match) in enumerate(zip(header.labels, header.matches, strict=True)):
        if match is None and label and (field := other_column(label)):
            match = Match(field, "", exact=True)
        if match is None:
            meant = vocabulary.near_miss(label)
            if meant and meant not in header.keys:
                message = f"unknown column {quoted(label)}; did you mean '{meant}'?"
                raise source.error(message, header.line)
            ignored.append(label)
            continue
        if match.unit:
            try:
                UNIT_POWERS[match.field.kind](match.unit)
            except ValueError as error:
                raise source.error(f"column {quoted(label)}: {error}", header.line) from None
        earlier, rival = chosen.get(match.field.key, (position, None))
        if rival and rival.exact == match.exact:
            raise source.error(
                f"the columns {quoted(header.labels[earlier])} and {quoted(label)} both give "
                f"'{match.field.key}'; remove or rename one",
                header.line,
            )
        if rival:
            ignored.append(label if rival.exact else header.labels[earlier])
        if not rival or match.exact:
            chosen[match.field.key] = position, match
    for field in vocabulary.fields:
        if field.required and field.key not in chosen:
            guess = nearest(field.key, ignored)
            mend = f"if {quoted(guess)} is that column, rename it" if guess else "add one"
            raise source.error(f"there is no '{field.key}' column; {mend}", header.line)
    if any(ignored):
        listed = some_of(quoted(label) for label in ignored if label)
        source.note(f"these columns are not used: {listed}", header.line)
    return dict(chosen.values())


def _lines(text: str, start: int, block: int = _BLOCK_CHARACTERS) -> Iterator[str]:
    """StringIO takes four bytes a character, so it gets a block at a time."""

    def blocks(start: int) -> Iterator[io.StringIO]:
        while start < len(text):
            end = text.find("\n", start + block - 1) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(blocks(start))


class _BrokenQuoting(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


class _Body:
    """The rows under a header. Regular chunks are transposed whole, the others row by row."""

    def __init__(self, source: Source, header: Header, positions: Sequence[int]) -> None:
        self.cells: dict[int, list[str]] = {position: [] for position in positions}
        self.lines = array("l")
        self.commented: list[int] = []
        self._source = source
        self._header = header
        self._width = 1 + max(at for at, label in enumerate(header.labels) if label)
        self._escaped = "'" in source.text or '="' in source.text
        self._shared: dict[int, dict[str, str]] = {position: {} for position in positions}
        self._read()

    def _read(self) -> None:
        text, header = self._source.text, self._header
        lines = _lines(text, header.end)
        if "#" in text:
            # A quote in a comment must not open a value.
            lines = (line.replace('"', "") if line[0] == "#" else line for line in lines)
        reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
        first_line = text.count("\n", 0, header.end) + 1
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
            if not (one_line_each and self._add_regular(rows, start)) and any(rows):
                self._add_irregular(rows, start)
            if len(self.lines) > MAX_ROWS:
                message = f"the table has over {MAX_ROWS:,} rows; add up or leave out some"
                raise self._source.error(message, self.lines[MAX_ROWS])

    def _add_regular(self, rows: list[list[str]], start: int) -> bool:
        widths = set(map(len, rows))
        if len(widths) > 1 or widths.pop() < self._width:
            return False
        columns = list(zip(*rows, strict=True))
        if any(map(any, columns[self._width :])):
            return False
        for first in map(str.strip, set(columns[0])):
            if not first or first[0] == "#" or first == self._header.labels[0]:
                return False
        self._add(columns, range(start, start + len(rows)))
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
            elif any(cells) and cells[: self._width] != self._header.labels[: self._width]:
                kept.append(cells[: self._width] + [""] * (self._width - len(cells)))
                lines.append(line)
            line += _height(row)
        if kept:
            self._add(list(zip(*kept, strict=True)), lines)

    def _add(self, columns: Sequence[Sequence[str]], lines: Sequence[int]) -> None:
        self.lines.extend(lines)
        for position, cells in self.cells.items():
            texts = list(map(str.strip, columns[position]))
            if self._escaped and re.search("['=]", "".join(texts)):
                texts = list(map(_from_cell, texts))
            # Names repeat, so one string serves them all. Numbers mostly do not.
            shared = self._shared[position]
            cells.extend(map(shared.setdefault, texts, texts) if len(shared) < 2**15 else texts)


def _height(row: list[str]) -> int:
    return 1 + "".join(row).count("\n")
