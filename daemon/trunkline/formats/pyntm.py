"""pyNTM model files: titled tables in one file. Each interface is one direction of a link."""

import re
from dataclasses import replace
from functools import partial

from trunkline.errors import nearest
from trunkline.formats.columns import Table
from trunkline.formats.contents import Contents
from trunkline.formats.demand_table import BANDWIDTH, demands_from
from trunkline.formats.fields import Field, Vocabulary
from trunkline.formats.link_table import CAPACITY, FROM, METRIC, TO, network_from, with_link_ends
from trunkline.formats.names import NodeFinder
from trunkline.formats.node_table import LATITUDE, LONGITUDE, nodes_from
from trunkline.formats.source import Source
from trunkline.formats.table import read_table
from trunkline.model.demands import Demands
from trunkline.model.network import Network

_TITLE = re.compile(r'(?im)^[ \t,;"]*+(\w+_TABLE)[ \t,;"]*$')
_NAME = Field("name")
_TABLES = {
    "INTERFACES_TABLE": Vocabulary(
        replace(FROM, synonyms="node_object_name"),
        replace(TO, synonyms="remote_node_object_name"),
        _NAME,
        METRIC,
        CAPACITY,
        Field("circuit_id"),
    ),
    "NODES_TABLE": Vocabulary(replace(_NAME, required=True), LONGITUDE, LATITUDE),
    "DEMANDS_TABLE": Vocabulary(FROM, TO, BANDWIDTH, _NAME),
}
_LSP_TABLE = "RSVP_LSP_TABLE"


def read_model(source: Source, default_capacity_mbps: float | None) -> Contents:
    sections = _sections(source)
    interfaces = _table(sections, "INTERFACES_TABLE")
    listed = []
    if "NODES_TABLE" in sections:
        listed = nodes_from(_table(sections, "NODES_TABLE"), drawn=True)
    # As in pyNTM, an interface may bring a node that the table of nodes leaves out.
    nodes = with_link_ends(interfaces, listed)
    find = NodeFinder((node.name for node in nodes), "add it to NODES_TABLE")
    network = network_from(interfaces, nodes, find, default_capacity_mbps, oneway=True)
    if "DEMANDS_TABLE" not in sections:
        return Contents(network)
    return Contents(network, partial(_demands, sections, network))


def _demands(sections: dict[str, Source], network: Network) -> Demands:
    return demands_from(_table(sections, "DEMANDS_TABLE"), network)


def _table(sections: dict[str, Source], name: str) -> Table:
    return read_table(sections[name], _TABLES[name])


def _sections(source: Source) -> dict[str, Source]:
    """Each table as a file of its own, padded so that its lines keep their numbers."""
    sections, seen, line = {}, set(), 1
    before, *parts = _TITLE.split(source.text)
    for title, body in zip(parts[::2], parts[1::2], strict=True):
        name, line, before = title.upper(), line + before.count("\n"), body
        if name in seen:
            raise source.error(f"there is a second {name}; join the two", line)
        seen.add(name)
        if name == _LSP_TABLE:
            source.note(f"{name} is not used, since planning chooses the LSPs", line)
        elif name not in _TABLES:
            guess = nearest(name[:80], [*_TABLES, _LSP_TABLE]) or "INTERFACES_TABLE"
            raise source.error(f"unknown table {name[:80]}; did you mean {guess}?", line)
        elif body.strip() or name == "INTERFACES_TABLE":
            sections[name] = replace(source, text="\n" * (line - 1) + _tab_separated(body))
    return sections


def _tab_separated(body: str) -> str:
    """pyNTM parts values by any white space, and its files mix spaces with tabs."""
    header = body.lstrip().partition("\n")[0]
    if "," in header or ";" in header:
        return body
    width = len(header.split())
    return "\n".join(
        line if line.count("\t") == width - 1 else "\t".join(line.split())
        for line in body.split("\n")
    )
