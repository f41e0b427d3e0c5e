"""A file being read: its text, and the way to complain about it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from trunkline.errors import InputError

Notes = Callable[[str], None]


def ignore(note: str) -> None:
    """The listener of callers that show no notes."""


@dataclass(frozen=True)
class Source:
    file: str
    text: str
    notes: Notes = ignore

    def error(self, message: str, line: int) -> InputError:
        return InputError(message, self.file, line)

    def note(self, message: str, line: int | None = None) -> None:
        self.notes(str(InputError(message, self.file, line)))


def some_of(texts: Iterable[str], most: int = 5) -> str:
    """A list for a message, cut short."""
    listed = list(texts)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
