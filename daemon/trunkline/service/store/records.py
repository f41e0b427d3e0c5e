"""Named JSON records, on a shelf for each part of the daemon. Each holds its own version."""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any, TypeVar

Record = dict[str, Any]

_Item = TypeVar("_Item")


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


def changes(stored: Mapping[str, _Item], wanted: Mapping[str, _Item]) -> dict[str, _Item | None]:
    """What has to be written to get from one to the other."""
    return dict.fromkeys(stored.keys() - wanted.keys()) | {
        name: one
        for name, one in wanted.items()
        if one is not stored.get(name) and one != stored.get(name)
    }
