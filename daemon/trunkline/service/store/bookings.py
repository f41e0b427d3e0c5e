"""The bookings and what on-demand requests hold, each as JSON with its own version."""

import json
import sqlite3
from collections.abc import Mapping

from trunkline.formats.booking_json import booking_from_json, booking_to_json
from trunkline.model.booking import Booking, Purpose
from trunkline.service.store import records

_SHELF = "on-demand reservations"


def read(connection: sqlite3.Connection) -> dict[str, Booking]:
    """By key. The bookings come first, oldest first."""
    rows = connection.execute("SELECT booking FROM bookings ORDER BY id")
    found = [*(json.loads(text) for (text,) in rows), *records.read(connection, _SHELF).values()]
    return {one.request.key: one for one in map(booking_from_json, found)}


def write(
    connection: sqlite3.Connection, stored: Mapping[str, Booking], wanted: Mapping[str, Booking]
) -> None:
    for key, new in records.changes(stored, wanted).items():
        if (new or stored[key]).request.purpose is not Purpose.BOOKING:
            records.write(connection, _SHELF, {key: booking_to_json(new) if new else None})
        elif new is None:
            connection.execute("DELETE FROM bookings WHERE name = ?", (key,))
        else:
            connection.execute(
                """INSERT INTO bookings (name, booking) VALUES (?, ?)
                ON CONFLICT (name) DO UPDATE SET booking = excluded.booking""",
                (key, json.dumps(booking_to_json(new))),
            )
