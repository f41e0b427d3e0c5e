"""Requests for bookings as CSV."""

import math
import re
from functools import partial
from pathlib import Path

from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.limits import MAX_NETWORK_BYTES
from trunkline.formats.link_table import FROM, TO
from trunkline.formats.names import NodeFinder, parse_name
from trunkline.formats.request_fields import (
    parse_date,
    parse_protection,
    parse_zone,
    require_a_window,
)
from trunkline.formats.source import Notes, Source, ignore
from trunkline.formats.table import read_table
from trunkline.formats.text import read_text
from trunkline.model.booking import MAX_BOOKINGS, Request
from trunkline.model.classes import DEFAULT_CLASS, MAX_CLASSES, canonical_class
from trunkline.model.network import Network
from trunkline.model.profile import parse_profile
from trunkline.model.units import quoted

_FIELDS = Vocabulary(
    Field("name", synonyms="request booking id", required=True),
    FROM,
    TO,
    Field("profile", Kind.BANDWIDTH, "bandwidth_profile", required=True),
    Field("class", synonyms="traffic_class service_class class_of_service cos qos phb oa"),
    Field("time_zone", synonyms="zone tz"),
    Field("first_date", synonyms="first first_day start start_date"),
    Field("last_date", synonyms="last last_day end end_date"),
    Field("protect", synonyms="protected protection"),
    Field("max_delay", Kind.DELAY, "maximum_delay delay max_latency latency"),
)


def read_requests(
    path: Path, network: Network, time_zone: str = "UTC", notes: Notes = ignore
) -> list[Request]:
    """`time_zone` is for the rows that give none. Raises InputError."""
    source = Source(str(path), read_text(path, max_bytes=MAX_NETWORK_BYTES, notes=notes), notes)
    table = read_table(source, _FIELDS)
    if not len(table):
        source.note("there are no requests")
    if len(table) > MAX_BOOKINGS:
        message = f"there are over {MAX_BOOKINGS:,} requests; split the file"
        raise source.error(message, table.lines[MAX_BOOKINGS])
    find = NodeFinder(network.node_index, "add it to the network")
    classes: set[str] = set()

    def node(text: str) -> str:
        return network.nodes[find(text)].name

    def egresses(text: str) -> tuple[str, ...]:
        parts = [text] if text in network.node_index else re.split("[|;\n]", text)
        return tuple(dict.fromkeys(node(part) for part in parts if part.strip()))

    def traffic_class(text: str) -> str:
        classes.add(name := canonical_class(parse_name(text)))
        if len(classes) > MAX_CLASSES:
            raise ValueError(f"there are over {MAX_CLASSES} classes; merge some")
        return name

    unit, notation = table.columns["profile"].unit, table.usual_notation
    rows = zip(
        table.required("name", parse_name),
        table.required("from", node),
        table.required("to", egresses),
        table.required("profile", partial(parse_profile, unit=unit, notation=notation)),
        table.optional("class", traffic_class, DEFAULT_CLASS),
        table.optional("time_zone", parse_zone, time_zone),
        table.optional("first_date", parse_date, None),
        table.optional("last_date", parse_date, None),
        table.optional("protect", parse_protection, None),
        table.numbers("max_delay", math.inf).tolist(),
        strict=True,
    )
    requests, line_of = [], dict[str, int]()
    for line, row in zip(table.lines, rows, strict=True):
        if (earlier := line_of.setdefault(row[0], line)) != line:
            raise source.error(
                f"line {earlier} has the name {quoted(row[0])} too; rename one", line
            )
        try:
            requests.append(Request(*row))
            require_a_window(requests[-1])
        except ValueError as error:
            raise source.error(str(error), line) from None
    return requests
