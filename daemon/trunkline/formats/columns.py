"""Rows of text held by column, whatever file they came from, and their conversion to values."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from trunkline.errors import InputError
from trunkline.formats.fields import UNIT_POWERS, Field, Kind
from trunkline.formats.source import Source
from trunkline.model import units
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.units import Notation

T = TypeVar("T")

_PARSERS = {
    Kind.BANDWIDTH: units.parse_bandwidth,
    Kind.DELAY: units.parse_delay,
    Kind.FRACTION: units.parse_fraction,
}
_SHAPE = str.maketrans("023456789\0", "1111111110")
_NOT_DIGITS = str.maketrans("", "", "0123456789.\n")
_UNIT_AT_END = re.compile(r" ?[A-Za-z/]*$")


def with_unit(text: str, unit: str) -> str:
    """A bare number followed by the unit that its key names."""
    return f"{text} {unit}" if unit and text[-1:] in set("0123456789.") else text


class _Memo(dict[str, T]):
    def __init__(self, compute: Callable[[str], T], known: dict[str, T]) -> None:
        super().__init__(known)
        self._compute = compute

    def __missing__(self, text: str) -> T:
        self[text] = value = self._compute(text)
        return value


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

    def notation(self, key: str) -> Notation:
        """What a column's own numbers show about the decimal mark, or else the table's."""
        return units.notation_of(self._shapes[key], self._shared_notation)

    @cached_property
    def _shared_notation(self) -> Notation:
        return units.notation_of(set().union(*self._shapes.values()), self.usual_notation)

    @cached_property
    def _shapes(self) -> dict[str, set[str]]:
        return {
            key: _shapes_of(column.cells)
            for key, column in self.columns.items()
            if column.field.kind not in (Kind.TEXT, Kind.LIST)
        }

    def cell(self, key: str, row: int) -> str:
        return self.columns[key].cells[row] if key in self.columns else ""

    def error(self, message: str, key: str, row: int) -> InputError:
        lines = self.columns[key].lines if key in self.columns else None
        return self.source.error(message, (lines or self.lines)[row])

    def required(self, key: str, parse: Callable[[str], T]) -> list[T]:
        """A value for each row. `parse` raises ValueError, and sees each distinct text once."""
        return list(self._values(key, parse, {}))

    def optional(self, key: str, parse: Callable[[str], T], default: T) -> list[T]:
        return list(self._values(key, parse, {"": default}))

    def indices(self, key: str, find: Callable[[str], int], default: int | None = None) -> Ints:
        values = self._values(key, find, {} if default is None else {"": default})
        return np.fromiter(values, np.int64, len(self))

    def numbers(self, key: str, default: float | None = None, *, signed: bool = False) -> Floats:
        """A numeric column in the model's unit. Without a default, every row needs a value."""
        if key not in self.columns:
            return (
                np.array(self.required(key, float))
                if default is None
                else np.full(len(self), default)
            )
        column, notation = self.columns[key], self.notation(key)
        values = _plain_numbers(column, notation)
        if values is not None:
            return values
        parse = partial(units.parse_number, signed=signed, notation=notation)
        if column.field.kind in _PARSERS:
            parse = partial(_PARSERS[column.field.kind], unit=column.unit, notation=notation)
        if default is None:
            return np.array(self.required(key, parse), dtype=np.float64)
        return np.array(self.optional(key, parse, default), dtype=np.float64)

    def refuse(self, key: str, faulty: Bools, complaint: str) -> None:
        """Stop at the first row that `faulty` marks."""
        if faulty.any():
            row = int(faulty.argmax())
            raise self.error(f"{key}: {units.quoted(self.cell(key, row))} {complaint}", key, row)

    def _values(self, key: str, parse: Callable[[str], T], known: dict[str, T]) -> Iterator[T]:
        cells = self.columns[key].cells if key in self.columns else [""] * len(self)

        def first_time(text: str) -> T:
            if not text:
                raise self.error(f"'{key}' has no value; fill it in", key, cells.index(text))
            try:
                return parse(text)
            except ValueError as error:
                raise self.error(f"{key}: {error}", key, cells.index(text)) from None

        return map(_Memo(first_time, known).__getitem__, cells)


def _shapes_of(cells: Sequence[str]) -> set[str]:
    """Of the digits only a leading zero tells anything, so few distinct shapes remain."""
    text = "\n".join(["", *cells]).replace("\n0", "\n\0")
    return set(text.translate(_SHAPE).split("\n"))


def _plain_numbers(column: Column, notation: Notation) -> Floats | None:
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
    if "," in digits and "." not in digits and notation is Notation.COMMA:
        digits = digits.replace(",", ".")
    elif "." in digits and notation not in (Notation.PLAIN, Notation.POINT):
        return None
    if digits.replace("e-", "").translate(_NOT_DIGITS):
        return None
    try:
        power = UNIT_POWERS[kind](suffix.strip() or column.unit) if kind in UNIT_POWERS else 0
        scaled = digits.replace("\n", f"e{power}\n") if power else digits
        texts = cells if scaled == text else scaled.split()
        values = np.fromiter(map(float, texts), np.float64, len(cells))
    except ValueError:
        return None
    return values if values.max() <= units.LARGEST else None
