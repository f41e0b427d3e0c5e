"""The bookings, each as JSON with its own version."""

import json
import sqlite3
from collections.abc import Mapping

from trunkline.formats.booking_json import booking_from_json, booking_to_json
from trunkline.model.booking import Booking


def read(connection: sqlite3.Connection) -> dict[str, Booking]:
    """By name, oldest first."""
    rows = connection.execute("SELECT name, booking FROM bookings ORDER BY id")
    return {name: booking_from_json(json.loads(text)) for name, text in rows}


def write(
    connection: sqlite3.Connection, stored: Mapping[str, Booking], wanted: Mapping[str, Booking]
) -> None:
    gone = ((name,) for name in stored.keys() - wanted.keys())
    connection.executemany("DELETE FROM bookings WHERE name = ?", gone)
    connection.executemany(
        """INSERT INTO bookings (name, booking) VALUES (?, ?)
        ON CONFLICT (name) DO UPDATE SET booking = excluded.booking""",
        (
            (name, json.dumps(booking_to_json(booking)))
            for name, booking in wanted.items()
            if booking is not stored.get(name) and booking != stored.get(name)
        ),
    )
