"""Rows of text held by column, whatever file they came from, and their conversion to values."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from trunkline.errors import InputError
from trunkline.formats.fields import UNIT_POWERS, Field, Kind
from trunkline.formats.source import Source
from trunkline.model import units
from trunkline.model.arrays import Floats, Ints
from trunkline.model.units import Notation

T = TypeVar("T")

_PARSERS = {
    Kind.BANDWIDTH: units.parse_bandwidth,
    Kind.DELAY: units.parse_delay,
    Kind.FRACTION: units.parse_fraction,
}
_SHAPE = str.maketrans("23456789", "11111111")
_NOT_DIGITS = str.maketrans("", "", "0123456789.\n")
_UNIT_AT_END = re.compile(r" ?[A-Za-z/]*$")


@dataclass(frozen=True)
class Column:
    field: Field
    cells: Sequence[str]
    """Trimmed; empty where the row has no value."""
    unit: str = ""
    lines: Sequence[int] | None = None
    """For formats that put a row's values on lines of their own."""


@dataclass(frozen=True)
class Table:
    source: Source
    columns: Mapping[str, Column]
    lines: Sequence[int]
    """Where each row starts."""
    usual_notation: Notation = Notation.PLAIN
    """How to read 1.000 when no other number in the table tells."""

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def notation(self) -> Notation:
        shapes: set[str] = set()
        for column in self.columns.values():
            if column.field.kind not in (Kind.TEXT, Kind.LIST):
                shapes.update("\n".join(column.cells).translate(_SHAPE).split("\n"))
        return units.notation_of(shapes, self.usual_notation)

    def cell(self, key: str, row: int) -> str:
        return self.columns[key].cells[row] if key in self.columns else ""

    def error(self, message: str, key: str, row: int) -> InputError:
        lines = self.columns[key].lines if key in self.columns else None
        return self.source.error(message, (lines or self.lines)[row])

    def required(self, key: str, parse: Callable[[str], T]) -> list[T]:
        """A value for each row. `parse` raises ValueError, and sees each distinct text once."""
        if not self.lines:
            return []
        cells = self._cells(key)
        distinct = dict.fromkeys(cells)
        if "" in distinct:
            raise self.error(f"'{key}' has no value; fill it in", key, cells.index(""))
        return list(map(self._parsed(key, distinct, parse).__getitem__, cells))

    def optional(self, key: str, parse: Callable[[str], T], default: T) -> list[T]:
        if key not in self.columns:
            return [default] * len(self)
        cells = self._cells(key)
        parsed = self._parsed(key, dict.fromkeys(filter(None, cells)), parse)
        parsed[""] = default
        return list(map(parsed.__getitem__, cells))

    def indices(self, key: str, find: Callable[[str], int], default: int | None = None) -> Ints:
        found = self.required(key, find) if default is None else self.optional(key, find, default)
        return np.array(found, dtype=np.int64)

    def numbers(self, key: str, default: float | None = None, *, signed: bool = False) -> Floats:
        """A numeric column in the model's unit. Without a default, every row needs a value."""
        if key not in self.columns:
            return np.array(self.required(key, float)) if default is None else self._full(default)
        column = self.columns[key]
        values = self._plain_numbers(column)
        if values is not None:
            return values
        parse = partial(units.parse_number, signed=signed, notation=self.notation)
        if column.field.kind in _PARSERS:
            parse = partial(_PARSERS[column.field.kind], unit=column.unit, notation=self.notation)
        if default is None:
            return np.array(self.required(key, parse), dtype=np.float64)
        return np.array(self.optional(key, parse, default), dtype=np.float64)

    def refuse(self, key: str, faulty: np.ndarray, complaint: str) -> None:
        """Stop at the first row that `faulty` marks."""
        if faulty.any():
            row = int(faulty.argmax())
            raise self.error(f"{key}: {units.quoted(self.cell(key, row))} {complaint}", key, row)

    def _full(self, value: float) -> Floats:
        return np.full(len(self), value)

    def _cells(self, key: str) -> Sequence[str]:
        return self.columns[key].cells if key in self.columns else [""]

    def _parsed(
        self, key: str, texts: Mapping[str, None], parse: Callable[[str], T]
    ) -> dict[str, T]:
        parsed = {}
        for text in texts:
            try:
                parsed[text] = parse(text)
            except ValueError as error:
                raise self.error(f"{key}: {error}", key, self._cells(key).index(text)) from None
        return parsed

    def _plain_numbers(self, column: Column) -> Floats | None:
        """The fast path: valid numbers that all have one unit or none. Anything else is None."""
        kind, cells = column.field.kind, column.cells
        if kind is Kind.FRACTION or not cells or max(map(len, cells)) > units.MAX_NUMBER_CHARACTERS:
            return None
        text = "\n".join(cells) + "\n"
        ending = _UNIT_AT_END.search(cells[0])
        suffix = (ending[0] if ending and kind in UNIT_POWERS else "") + "\n"
        if not text.count(suffix) == text.count("\n") == len(cells):
            return None
        digits = text.replace(suffix, "\n")
        if "," in digits and "." not in digits and self.notation is Notation.COMMA:
            digits = digits.replace(",", ".")
        elif "." in digits and self.notation not in (Notation.PLAIN, Notation.POINT):
            return None
        if digits.replace("e-", "").translate(_NOT_DIGITS):
            return None
        try:
            power = UNIT_POWERS[kind](suffix.strip() or column.unit) if kind in UNIT_POWERS else 0
            scaled = digits.replace("\n", f"e{power}\n") if power else digits
            values = np.fromiter(map(float, scaled.split()), np.float64, len(cells))
        except ValueError:
            return None
        return values if values.max() <= units.LARGEST else None
