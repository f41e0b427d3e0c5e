"""The reader of every CSV table, as programs write it and as spreadsheets export it."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice

from trunkline.errors import nearest
from trunkline.formats.columns import Column, Table
from trunkline.formats.fields import UNIT_CHECKS, Field, Kind, Match, Vocabulary
from trunkline.formats.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from trunkline.formats.source import Source
from trunkline.formats.table_body import Header, lines_from, read_body
from trunkline.model.units import Notation, quoted
from trunkline.model.wording import first_few

_DELIMITERS = ",;\t|"
_CONTENT = re.compile(r'[^,;|\s"]')


def find_header(source: Source, vocabulary: Vocabulary) -> Header:
    """The first row that names every required field, or failing that, the most fields."""
    required = [field.key for field in vocabulary.fields if field.required]
    best, labels_tried = None, 0
    for candidate in _header_candidates(source, vocabulary):
        if best is None or len(candidate.keys) > len(best.keys):
            best = candidate
        if candidate.keys >= set(required) and not candidate.labels[0].startswith("#"):
            return candidate
        labels_tried += len(candidate.labels)
        if labels_tried > 2 * MAX_COLUMNS:
            break
    if best is None or not best.keys:
        raise source.error(
            f"no header was found; add a row such as {','.join(required)} above the values",
            best.line if best else 1,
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
    body = read_body(source, header, list(chosen))
    columns = {
        match.field.key: Column(match.field, body.cells[position], match.unit)
        for position, match in chosen.items()
    }
    if body.lines:
        _refuse_units_row(source, columns, body.lines[0])
    # Semicolons come from locales where 1.000 may well be a thousand.
    notation = Notation.UNKNOWN if header.delimiter == ";" else Notation.PLAIN
    return Table(source, columns, body.lines, notation)


def _refuse_units_row(source: Source, columns: dict[str, Column], line: int) -> None:
    filled = [column for column in columns.values() if column.cells[0]]
    if all(column.field.kind is not Kind.TEXT for column in filled):
        for column in filled:
            unit = column.cells[0].strip("()[]")
            if unit[:1].isalpha() or unit == "%":
                example = quoted(f"{column.field.key} ({unit})")
                message = f"this row holds units; put each in its header instead, as in {example}"
                raise source.error(message, line)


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
            advice = "use fewer, or for a series the long form time,from,to,bandwidth"
            raise source.error(f"the row has over {MAX_COLUMNS:,} columns; {advice}", line)
        for delimiter in [mark for mark in _DELIMITERS if mark in first_line] or [","]:
            # A spreadsheet may wrap a header's label over a few lines.
            ahead = list(islice(lines_from(text, start, block=1), 8 if '"' in first_line else 1))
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
                UNIT_CHECKS[match.field.kind](match.unit)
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
        listed = first_few(quoted(label) for label in ignored if label)
        source.note(f"these columns are not used: {listed}", header.line)
    return dict(chosen.values())
