"""What the nodes and edges of a GraphML or GML graph mean, as the Topology Zoo writes them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from trunkline.formats.columns import Column, Table, with_unit
from trunkline.formats.contents import Contents
from trunkline.formats.fields import Field, Vocabulary
from trunkline.formats.link_table import CAPACITY, DELAY, FROM, METRIC, ONEWAY, TO, network_from
from trunkline.formats.names import NodeFinder, parse_name, unique_names
from trunkline.formats.node_table import LATITUDE, LONGITUDE, nodes_from, refuse_repeats
from trunkline.formats.source import Source
from trunkline.model.network import Node

_ID = Field("id")
_NODE_ATTRIBUTES = Vocabulary(Field("label"), LATITUDE, LONGITUDE)
_EDGE_ATTRIBUTES = Vocabulary(
    replace(CAPACITY, synonyms="LinkSpeedRaw bandwidth"), DELAY, replace(METRIC, synonyms="")
)
_UNITS = {"linkspeedraw": "bit/s"}
_EARTH_RADIUS_KM = 6371.0
_FIBRE_KM_PER_MS = 200.0


@dataclass
class Element:
    """A node or an edge."""

    line: int
    structure: dict[str, str]
    """`id` for a node; `from`, `to` and `oneway` for an edge."""
    attributes: dict[str, tuple[str, int]] = field(default_factory=dict)
    """Each with its line."""


def network_of_graph(
    source: Source,
    node_elements: Sequence[Element],
    edge_elements: Sequence[Element],
    default_capacity_mbps: float | None,
) -> Contents:
    table = _table(source, node_elements, [_ID], _NODE_ATTRIBUTES)
    ids = table.required("id", parse_name)
    refuse_repeats(table, "id", ids)
    labels = table.optional("label", lambda label: parse_name(" ".join(label.split())), "")
    nodes = nodes_from(table, unique_names(source, labels, ids))
    edges = _table(source, edge_elements, [FROM, TO, ONEWAY], _EDGE_ATTRIBUTES)
    network = network_from(
        edges,
        nodes,
        NodeFinder(ids, "add a node with that id"),
        default_capacity_mbps,
        estimate_delay=_fibre_delay_ms,
    )
    unplaced = sum(node.lat is None or node.lon is None for node in nodes)
    if 0 < unplaced < len(nodes) and not all(edges.columns["delay"].cells):
        source.note(
            f"{unplaced} of {len(nodes)} nodes have no coordinates; their links get no delay"
        )
    return Contents(network)


def _table(
    source: Source, elements: Sequence[Element], structure: list[Field], vocabulary: Vocabulary
) -> Table:
    match_of = cache(vocabulary.match)
    starts = [element.line for element in elements]
    cells = {key: [""] * len(elements) for key in vocabulary.keys}
    lines = {key: starts.copy() for key in vocabulary.keys}
    for row, element in enumerate(elements):
        for name, (text, line) in element.attributes.items():
            match = match_of(name)
            if match and text.strip() and (match.exact or not cells[match.field.key][row]):
                unit = match.unit or _UNITS.get(name.lower(), "")
                cells[match.field.key][row] = with_unit(text.strip(), unit)
                lines[match.field.key][row] = line
    columns = {
        known.key: Column(known, cells[known.key], lines=lines[known.key])
        for known in vocabulary.fields
    }
    for known in structure:
        texts = [element.structure.get(known.key, "").strip() for element in elements]
        columns[known.key] = Column(known, texts)
    return Table(source, columns, starts)


def _fibre_delay_ms(one: Node, other: Node) -> float:
    """Along the great circle, which real fibre can only exceed."""
    if one.lat is None or one.lon is None or other.lat is None or other.lon is None:
        return 0.0
    north, east = math.radians(other.lat - one.lat), math.radians(other.lon - one.lon)
    narrowing = math.cos(math.radians(one.lat)) * math.cos(math.radians(other.lat))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine))) / _FIBRE_KM_PER_MS
