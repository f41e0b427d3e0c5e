"""A table of nodes, from any format."""

import ipaddress
import math
from collections.abc import Sequence

import numpy as np

from trunkline.formats.columns import Table
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.limits import MAX_NODES
from trunkline.formats.names import parse_name
from trunkline.model.network import Node
from trunkline.model.units import quoted

LATITUDE = Field("lat", Kind.NUMBER, "latitude")
LONGITUDE = Field("lon", Kind.NUMBER, "longitude lng")
NODE_FIELDS = Vocabulary(
    Field("name", required=True),
    LATITUDE,
    LONGITUDE,
    Field("router_id"),
    Field("node_sid", Kind.NUMBER),
)
MAX_LABEL = 2**20 - 1


def nodes_from(
    table: Table, names: Sequence[str] | None = None, *, drawn: bool = False
) -> list[Node]:
    """With `drawn`, coordinates may be places on a drawing: they count only if all are on Earth."""
    if len(table) > MAX_NODES:
        raise table.error(f"there are over {MAX_NODES:,} nodes; split the network", "", MAX_NODES)
    names = table.required("name", parse_name) if names is None else names
    lat, lon = (table.numbers(key, math.nan, signed=True) for key in ("lat", "lon"))
    if drawn:
        off_earth = bool((np.abs(lat) > 90).any() or (np.abs(lon) > 180).any())
        unplaced = ((lat == 0) & (lon == 0)) | off_earth
        lat[unplaced] = lon[unplaced] = math.nan
    table.refuse("lat", np.abs(lat) > 90, "is not a latitude; write -90 to 90")
    table.refuse("lon", np.abs(lon) > 180, "is not a longitude; write -180 to 180")
    router_ids = table.optional("router_id", _parse_router_id, None)
    sids = table.optional("node_sid", _parse_sid, None)
    for key, values in (("name", names), ("router_id", router_ids), ("node_sid", sids)):
        refuse_repeats(table, key, values)
    return [
        Node(name, _known(north), _known(east), router_id, sid)
        for name, north, east, router_id, sid in zip(
            names, lat.tolist(), lon.tolist(), router_ids, sids, strict=True
        )
    ]


def refuse_repeats(table: Table, key: str, values: Sequence[object]) -> None:
    first_row: dict[object, int] = {}
    for row, value in enumerate(values):
        if value is not None and first_row.setdefault(value, row) != row:
            raise table.error(
                f"the {key} {quoted(str(value))} is also that of the node on line "
                f"{table.lines[first_row[value]]}; give each node its own",
                key,
                row,
            )


def _parse_router_id(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text if "%" not in text else ""))
    except ValueError:
        raise ValueError(f"{quoted(text)} is not an IP address; write one like 192.0.2.1") from None


def _parse_sid(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) <= MAX_LABEL):
        raise ValueError(
            f"{quoted(text)} is not an MPLS label; write a whole number to {MAX_LABEL}"
        )
    return int(text)


def _known(coordinate: float) -> float | None:
    return None if math.isnan(coordinate) else coordinate
