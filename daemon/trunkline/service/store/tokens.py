"""The API's tokens. Only their digests are stored."""

import sqlite3
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Role = Literal["read", "push", "admin"]


@dataclass(frozen=True)
class Token:
    name: str
    role: Role
    digest: str
    created_at: datetime


def every(connection: sqlite3.Connection) -> list[Token]:
    rows = connection.execute("SELECT name, role, digest, created_at FROM tokens")
    return [
        Token(name, role, digest, datetime.fromisoformat(at)) for name, role, digest, at in rows
    ]


def put(connection: sqlite3.Connection, token: Token) -> None:
    """Replaces a token of the same name."""
    row = token.name, token.role, token.digest, token.created_at.isoformat()
    connection.execute("INSERT OR REPLACE INTO tokens VALUES (?, ?, ?, ?)", row)


def remove(connection: sqlite3.Connection, name: str) -> None:
    connection.execute("DELETE FROM tokens WHERE name = ?", (name,))
