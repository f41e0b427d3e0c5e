"""REPETITA's .graph and .demands files: directed links, kbit/s, microseconds, nodes by number."""

import re
from collections.abc import Callable

import numpy as np

from trunkline.formats.columns import Column, Table
from trunkline.formats.contents import Contents
from trunkline.formats.demand_table import BANDWIDTH, demands_from
from trunkline.formats.fields import Field
from trunkline.formats.limits import MAX_ROWS
from trunkline.formats.link_table import CAPACITY, DELAY, FROM, METRIC, TO, network_from
from trunkline.formats.names import parse_name, unique_names
from trunkline.formats.node_table import LATITUDE, LONGITUDE, nodes_from
from trunkline.formats.source import Source
from trunkline.formats.text import line_at
from trunkline.model.classes import DEFAULT_CLASS
from trunkline.model.demands import Demands, Trunks
from trunkline.model.network import Network
from trunkline.model.units import LARGEST, quoted

_LABEL = Field("name")
_SECTIONS = {
    "NODES": {"label": _LABEL, "x": LONGITUDE, "y": LATITUDE},
    "EDGES": {
        "label": _LABEL,
        "src": FROM,
        "dest": TO,
        "weight": METRIC,
        "bw": CAPACITY,
        "delay": DELAY,
    },
    "DEMANDS": {"label": _LABEL, "src": FROM, "dest": TO, "bw": BANDWIDTH},
}
_UNITS = {"bw": "kbit/s", "delay": "us"}


def read_graph(source: Source, default_capacity_mbps: float | None) -> Contents:
    node_title, edge_title = _title(source, "NODES"), _title(source, "EDGES")
    table = _section(source, "NODES", node_title, edge_title.start())
    numbers = [str(number) for number in range(len(table))]
    names = unique_names(source, table.required("name", parse_name), numbers)
    nodes = nodes_from(table, names, drawn=True)
    links = _section(source, "EDGES", edge_title, len(source.text))
    return Contents(
        network_from(links, nodes, _by_number(len(nodes)), default_capacity_mbps, oneway=True)
    )


def read_demands(source: Source, network: Network) -> Demands:
    title = _title(source, "DEMANDS")
    if plain := _plain_demands(source.text[title.end() :], title, len(network.nodes)):
        return plain
    table = _section(source, "DEMANDS", title, len(source.text))
    return demands_from(table, network, _by_number(len(network.nodes)))


def _plain_demands(body: str, title: re.Match[str], node_count: int) -> Demands | None:
    """The fast path: a valid file of whole numbers, as all published ones are. Otherwise None."""
    count = int(title[1])
    if title[2].split() != list(_SECTIONS["DEMANDS"]) or not 0 < count <= MAX_ROWS:
        return None
    if not body.isascii() or not body.strip() or any(mark in body for mark in "+-.#"):
        return None
    columns = [("label", "S1"), ("from", np.int64), ("to", np.int64), ("kbps", np.int64)]
    try:
        rows = np.loadtxt(body.split("\n", MAX_ROWS), dtype=columns, comments=None, ndmin=1)
    except ValueError:
        return None
    source, target, mbps = rows["from"].copy(), rows["to"].copy(), rows["kbps"] / 1000
    if len(rows) != count or max(source.max(), target.max()) >= node_count or mbps.max() > LARGEST:
        return None
    one_class = np.zeros(count, dtype=np.int64)
    return Demands.always(Trunks.unconstrained((DEFAULT_CLASS,), source, target, one_class, mbps))


def _by_number(count: int) -> Callable[[str], int]:
    def find(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) < count):
            raise ValueError(f"unknown node {quoted(text)}; the network's are 0 to {count - 1}")
        return int(text)

    return find


def _title(source: Source, name: str) -> re.Match[str]:
    title = re.search(rf"(?im)^[ \t]*{name}[ \t]+([0-9]{{1,9}})[ \t]*$\s*(.*)\n?", source.text)
    if title is None:
        raise source.error(
            f"the line '{name} count' is missing; check that the file is complete",
            line_at(source.text, len(source.text.rstrip())),
        )
    return title


def _section(source: Source, name: str, title: re.Match[str], end: int) -> Table:
    fields, count = _SECTIONS[name], int(title[1])
    title_line, header_line = (line_at(source.text, title.start(group)) for group in (0, 2))
    if title[2].lower().split() != list(fields):
        raise source.error(f"the header must be '{' '.join(fields)}'; correct it", header_line)
    body = source.text[title.end() : end].rstrip()
    if body.count("\n") >= MAX_ROWS:
        raise source.error(f"there are over {MAX_ROWS:,} rows; leave out some", title_line)
    cells, lines = _columns(source, body, list(fields), header_line + 1)
    if len(lines) != count:
        raise source.error(
            f"{name} announces {count} rows, but {len(lines)} follow; correct the count, or "
            "check that the file is complete",
            title_line,
        )
    columns = {
        field.key: Column(field, column, _UNITS.get(label, ""))
        for (label, field), column in zip(fields.items(), cells, strict=True)
    }
    return Table(source, columns, lines)


def _columns(
    source: Source, body: str, labels: list[str], first_line: int
) -> tuple[list[list[str]], list[int]]:
    rows, lines = [], []
    for line, text in enumerate(body.split("\n"), first_line):
        words = text.split()
        if not words or text.startswith("#"):
            continue
        if len(words) != len(labels):
            message = f"the row has {len(words)} values; give {len(labels)}: {' '.join(labels)}"
            raise source.error(message, line)
        rows.append(words)
        lines.append(line)
    return [[row[position] for row in rows] for position in range(len(labels))], lines
