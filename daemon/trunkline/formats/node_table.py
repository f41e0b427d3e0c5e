"""A table of nodes, from any format."""

import ipaddress
import math
from collections.abc import Sequence

import numpy as np

from trunkline.formats.columns import Table
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.limits import MAX_NODES
from trunkline.formats.names import parse_name, parse_names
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
    Field("prefixes", Kind.LIST, "prefix"),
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
    router_ids = table.optional("router_id", parse_address, None)
    sids = table.optional("node_sid", parse_sid, None)
    for key, values in (("name", names), ("router_id", router_ids), ("node_sid", sids)):
        refuse_repeats(table, key, values)
    prefixes = table.optional("prefixes", _parse_prefixes, tuple[str, ...]())
    norths, easts = map(_known, lat.tolist()), map(_known, lon.tolist())
    return list(map(Node, names, norths, easts, router_ids, sids, prefixes))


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


def parse_address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text if "%" not in text else ""))
    except ValueError:
        raise ValueError(f"{quoted(text)} is not an IP address; write one like 192.0.2.1") from None


def parse_sid(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) <= MAX_LABEL):
        raise ValueError(
            f"{quoted(text)} is not an MPLS label; write a whole number to {MAX_LABEL}"
        )
    return int(text)


def _parse_prefixes(text: str) -> tuple[str, ...]:
    return tuple(sorted({_parse_prefix(part) for part in sorted(parse_names(text))}))


def _parse_prefix(text: str) -> str:
    try:
        given = ipaddress.ip_interface(text if "%" not in text else "")
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a prefix; write one like 10.1.0.0/16") from None
    if given.ip != given.network.network_address:
        raise ValueError(f"{quoted(text)} has host bits set; did you mean {given.network}?")
    return str(given.network)


def _known(coordinate: float) -> float | None:
    return None if math.isnan(coordinate) else coordinate
