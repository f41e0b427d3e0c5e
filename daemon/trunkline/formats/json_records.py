"""Typed fields of a list of JSON objects, taken a column at a time so that long lists read fast."""

from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.units import quoted

_REQUIRED: Any = object()
_LARGEST = 1e100
"""Far above any real figure, and low enough that sums stay finite."""
_TYPES: dict[str, set[type]] = {
    "text": {str},
    "a number": {int, float},
    "a whole number": {int},
    "true or false": {bool},
    "a list": {list},
    "an object": {dict},
}


class WrongShape(Exception):
    """The message starts with the place, such as `periods[0].links[3].id`."""


class Records:
    def __init__(self, rows: list[Any], place: Callable[[int], str]) -> None:
        self.rows, self.place = rows, place
        if wrong := set(map(type, rows)) - {dict}:
            row = next(row for row, value in enumerate(rows) if type(value) in wrong)
            raise WrongShape(f"{place(row)} is not an object")

    def __len__(self) -> int:
        return len(self.rows)

    def fault(self, row: int, key: str, complaint: str) -> WrongShape:
        return WrongShape(f"{self.place(row)}.{key} {complaint}".removeprefix("."))

    def column(self, key: str, kind: str, default: Any = _REQUIRED) -> list[Any]:
        """With a default, the field may be missing or null."""
        values = [row.get(key) for row in self.rows]
        found = set(map(type, values))
        if wrong := found - _TYPES[kind] - (set() if default is _REQUIRED else {type(None)}):
            row = next(row for row, value in enumerate(values) if type(value) in wrong)
            raise self.fault(row, key, "is missing" if values[row] is None else f"is not {kind}")
        if default is not None and type(None) in found:
            return [default if value is None else value for value in values]
        return values

    def only(self, key: str, kind: str, default: Any = _REQUIRED) -> Any:
        """The field of a lone record."""
        return self.column(key, kind, default)[0]

    def amounts(self, key: str, default: float = _REQUIRED) -> Floats:
        values = np.array(self.column(key, "a number", default), np.float64)
        if (wrong := (values < 0) | (values > _LARGEST)).any():
            raise self.fault(int(wrong.argmax()), key, "is negative or too large")
        return values

    def texts(self, key: str, default: Any = _REQUIRED) -> list[Any]:
        """A list of texts for each record."""
        lists = self.column(key, "a list", default)
        for row, items in enumerate(lists):
            if items and set(map(type, items)) != {str}:
                raise self.fault(row, key, "is not a list of texts")
        return lists

    def codes(self, key: str, known: Mapping[str, int], what: str) -> tuple[Ints, Ints]:
        """Each record's list of names as numbers, end to end, and where each list starts."""
        lists = self.column(key, "a list")
        try:
            codes = np.fromiter(map(known.__getitem__, chain.from_iterable(lists)), np.int64)
        except (KeyError, TypeError):
            named = ((row, name) for row, names in enumerate(self.texts(key)) for name in names)
            row, name = next((row, name) for row, name in named if name not in known)
            raise self.fault(row, key, f"names the unknown {what} {quoted(name)}") from None
        return codes, _starts(lists)

    def one(self, row: int) -> "Records":
        return Records([self.rows[row]], lambda _: self.place(row))

    def among(self, rows: list[int]) -> "Records":
        return Records([self.rows[row] for row in rows], lambda row: self.place(rows[row]))

    def inner(self, key: str, default: Any = _REQUIRED) -> "Records":
        """The object under `key` in each record."""
        objects = self.column(key, "an object", default)
        return Records(objects, lambda row: f"{self.place(row)}.{key}".removeprefix("."))

    def listed(self, key: str, default: Any = _REQUIRED) -> tuple["Records", Ints]:
        """The objects in each record's list, end to end, and the record that each belongs to."""
        lists = self.column(key, "a list", default)
        start = _starts(lists)
        owner = np.repeat(np.arange(len(lists)), np.diff(start))

        def place(row: int) -> str:
            parent = int(owner[row])
            return f"{self.place(parent)}.{key}[{row - start[parent]}]".removeprefix(".")

        return Records(list(chain.from_iterable(lists)), place), owner


def _starts(lists: list[Any]) -> Ints:
    return np.cumsum([0, *map(len, lists)], dtype=np.int64)
