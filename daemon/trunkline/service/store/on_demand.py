"""On-demand requests, lightpaths, the LSPs on them and the history, each on a shelf."""

import sqlite3
from typing import Any

from pydantic import TypeAdapter

from trunkline.errors import InputError
from trunkline.service.on_demand.history import History
from trunkline.service.on_demand.state import Call, Lightpath, LitLsp, OnDemand
from trunkline.service.store import records

FORMAT = 1

# The classes' field names are the stored keys, so renaming one needs a new format.
_SHELVES: dict[str, tuple[str, TypeAdapter[Any]]] = {
    "calls": ("on-demand requests", TypeAdapter(Call)),
    "lightpaths": ("lightpaths", TypeAdapter(Lightpath)),
    "lit": ("LSPs on lightpaths", TypeAdapter(LitLsp)),
    "histories": ("on-demand history", TypeAdapter(History)),
}


def read(connection: sqlite3.Connection) -> OnDemand:
    parts: dict[str, Any] = {}
    for part, (shelf, shape) in _SHELVES.items():
        found = records.read(connection, shelf)
        if any(one.get("format") != FORMAT for one in found.values()):
            raise InputError(f"'{shelf}' is not of format {FORMAT}; use the release that wrote it")
        parts[part] = {name: shape.validate_python(one) for name, one in found.items()}
    return OnDemand(**parts)


def write(connection: sqlite3.Connection, stored: OnDemand, wanted: OnDemand) -> None:
    for part, (shelf, shape) in _SHELVES.items():
        for name, one in records.changes(getattr(stored, part), getattr(wanted, part)).items():
            record = one and {"format": FORMAT, **shape.dump_python(one, mode="json")}
            records.write(connection, shelf, {name: record})
