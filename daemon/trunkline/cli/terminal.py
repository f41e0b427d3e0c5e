"""Lines for people. Names from users stay text: none can move the cursor or set a colour."""

import sys
import unicodedata
from collections.abc import Collection, Sequence
from contextlib import suppress

import click

from trunkline.errors import InputError
from trunkline.model.wording import printable


def show(*lines: str) -> None:
    """Prints a result on standard output."""
    try:
        click.echo(_as_text(lines))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def tell(*lines: str) -> None:
    """Prints notes, times and errors on standard error."""
    with suppress(OSError):  # A note that nobody can read is no reason to stop.
        click.echo(_as_text(lines), file=sys.stderr)


def table(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Lines of aligned columns. Those numbered in `right` align to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - _width(cell))
        return padding + cell if column in right else cell + padding

    return ["  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in cells]


def _as_text(lines: Sequence[str]) -> str:
    return "\n".join(map(printable, lines))


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
