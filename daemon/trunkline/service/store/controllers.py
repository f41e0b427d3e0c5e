"""What the controllers have changed, and the history of trunk rates."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple


class Kept(NamedTuple):
    state: bytes
    """As the reactor saved it, in a format with its own version."""
    has_measured: bool
    """Whether a measurement has ever arrived."""


def read(connection: sqlite3.Connection) -> Kept:
    row = connection.execute("SELECT state, has_measured FROM controllers").fetchone()
    return Kept(row[0], bool(row[1])) if row else Kept(b"", False)


def write(connection: sqlite3.Connection, kept: Kept) -> None:
    connection.execute("INSERT OR REPLACE INTO controllers VALUES (1, ?, ?)", kept)


def history_records(connection: sqlite3.Connection) -> Iterator[bytes]:
    return (row[0] for row in connection.execute("SELECT record FROM history ORDER BY start_s"))


def add_to_history(
    connection: sqlite3.Connection, start_s: int, record: bytes, keep_from_s: int
) -> None:
    """Later records go too: they are from before the clock was set back."""
    query = "DELETE FROM history WHERE start_s < ? OR start_s >= ?"
    connection.execute(query, (keep_from_s, start_s))
    connection.execute("INSERT INTO history VALUES (?, ?)", (start_s, record))
