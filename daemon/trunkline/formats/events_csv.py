"""Timed requests for bandwidth as CSV."""

from pathlib import Path
from string import ascii_letters

import numpy as np

from trunkline.formats.broken_rows import refuse_broken_rows
from trunkline.formats.columns import Table
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.limits import MAX_NETWORK_BYTES
from trunkline.formats.link_table import FROM, TO
from trunkline.formats.names import NodeFinder
from trunkline.formats.source import Notes, Source, ignore
from trunkline.formats.table import find_header, read_table
from trunkline.formats.text import read_text
from trunkline.model.arrays import Floats
from trunkline.model.network import Network
from trunkline.model.timed_requests import (
    LARGEST_MBPS,
    MAX_REQUESTS,
    SMALLEST_MBPS,
    TimedRequest,
)
from trunkline.model.units import parse_number, quoted, seconds_in

_FIELDS = Vocabulary(
    Field("time", Kind.TIME, "start start_time arrival arrival_time", required=True),
    FROM,
    TO,
    Field("bandwidth", Kind.BANDWIDTH, "bw rate demand", required=True),
    Field("duration", Kind.TIME, "holding_time lifetime", required=True),
)


def read_events(path: Path, network: Network, notes: Notes = ignore) -> list[TimedRequest]:
    """In file order. Raises InputError."""
    source = Source(str(path), read_text(path, max_bytes=MAX_NETWORK_BYTES, notes=notes), notes)
    header = find_header(source, _FIELDS)
    refuse_broken_rows(source, header.end)
    table = read_table(source, _FIELDS, header=header)
    if not len(table):
        raise source.error("there are no requests; add a row such as 0,A,B,10M,60", 1)
    if len(table) > MAX_REQUESTS:
        message = f"there are over {MAX_REQUESTS:,} requests; split the file"
        raise source.error(message, table.lines[MAX_REQUESTS])
    find = NodeFinder(network.node_index, "add it to the network")
    sources, targets = table.indices("from", find), table.indices("to", find)
    table.refuse("to", sources == targets, "is also where the request starts; name another node")
    bandwidths, durations = table.numbers("bandwidth"), _seconds(table, "duration")
    table.refuse(
        "bandwidth",
        (bandwidths < SMALLEST_MBPS) | (bandwidths > LARGEST_MBPS),
        "is outside 1 kbit/s to 1 Tbit/s; check the number and its unit",
    )
    table.refuse("duration", durations == 0, "is no time at all; write seconds above zero")
    columns = _seconds(table, "time"), sources, targets, bandwidths, durations
    return list(map(TimedRequest, *(column.tolist() for column in columns)))


def _seconds(table: Table, key: str) -> Floats:
    """Unlike a delay, a bare time is in seconds, and may be as large as a Unix time."""
    column_unit, notation = table.columns[key].unit or "s", table.notation(key)

    def parse(text: str) -> float:
        digits = text.rstrip(ascii_letters)
        try:
            unit = seconds_in(text[len(digits) :] or column_unit)
        except ValueError:
            raise ValueError(f"{quoted(text)} is not a time; write it like 90 or 5min") from None
        return parse_number(digits or text, notation=notation) * unit.numerator / unit.denominator

    return np.array(table.required(key, parse))
