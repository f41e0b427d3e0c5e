"""Named JSON records, on a shelf for each part of the daemon. Each holds its own version."""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any

Record = dict[str, Any]


def read(connection: sqlite3.Connection, shelf: str) -> dict[str, Record]:
    """By name, oldest first."""
    query = "SELECT name, record FROM records WHERE shelf = ? ORDER BY rowid"
    return {name: json.loads(text) for name, text in connection.execute(query, (shelf,))}


def write(connection: sqlite3.Connection, shelf: str, changes: Mapping[str, Record | None]) -> None:
    """None removes a record."""
    connection.executemany(
        "DELETE FROM records WHERE shelf = ? AND name = ?",
        ((shelf, name) for name, record in changes.items() if record is None),
    )
    connection.executemany(
        """INSERT INTO records VALUES (?, ?, ?)
        ON CONFLICT (shelf, name) DO UPDATE SET record = excluded.record""",
        ((shelf, name, json.dumps(one)) for name, one in changes.items() if one is not None),
    )
