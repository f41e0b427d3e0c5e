"""Opens a network and its demands, whatever their format.

Each reader is imported when its format is met, since imports are much of a short run's time.
"""

import re
from enum import Enum, auto
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.contents import Contents
from trunkline.formats.limits import MAX_NETWORK_BYTES, MAX_TABLE_BYTES
from trunkline.formats.source import Notes, Source, ignore
from trunkline.formats.text import read_text
from trunkline.model.demands import Demands
from trunkline.model.network import Network


class _Format(Enum):
    CSV = auto()
    YAML = auto()
    JSON = auto()
    GML = auto()
    GRAPHML = auto()
    PYNTM = auto()
    REPETITA_GRAPH = auto()
    REPETITA_DEMANDS = auto()


# What no other format holds counts for more than the extension, and mere hints for less.
_SIGNATURES = {
    _Format.REPETITA_GRAPH: r"(?im)^[ \t]*NODES[ \t]+[0-9]+[ \t]*$",
    _Format.REPETITA_DEMANDS: r"(?im)^[ \t]*DEMANDS[ \t]+[0-9]+[ \t]*\n\s*label\s",
    _Format.PYNTM: r'(?im)^[ \t,;"]*INTERFACES_TABLE[ \t,;"]*$',
    _Format.GRAPHML: r"\A\s*<(?:\?xml|graphml|!)",
}
_EXTENSIONS = {
    ".csv": _Format.CSV,
    ".tsv": _Format.CSV,
    ".yaml": _Format.YAML,
    ".yml": _Format.YAML,
    ".json": _Format.JSON,
    ".gml": _Format.GML,
    ".graphml": _Format.GRAPHML,
    ".graph": _Format.REPETITA_GRAPH,
}
_HINTS = {
    _Format.JSON: r"\A\s*[{\[]",
    _Format.GML: r"(?m)^[ \t]*graph\s*\[",
    _Format.YAML: r"(?m)^(?:links|nodes|demands) *:",
}
_HEAD_CHARACTERS = 8192


def read_network(
    path: Path, *, default_capacity_mbps: float | None = None, notes: Notes = ignore
) -> Network:
    """`notes` gets one-line remarks for standard error. Bad input raises InputError."""
    return _read_contents(path, default_capacity_mbps, notes).network


def read_inputs(
    network: Path,
    demands: Path | None,
    *,
    default_capacity_mbps: float | None = None,
    notes: Notes = ignore,
) -> tuple[Network, Demands]:
    """Without `demands`, the network's file must hold them."""
    contents = _read_contents(network, default_capacity_mbps, notes)
    if demands is not None:
        if contents.read_demands:
            notes(f"{network}: its own demands are replaced by those of {demands}")
        return contents.network, _read_demands(demands, contents.network, notes)
    if contents.read_demands is None:
        raise InputError(
            "this file holds no demands; name a demands file after it, or make one with "
            "`trunkline gravity`",
            str(network),
        )
    return contents.network, contents.read_demands()


def _open(path: Path, max_bytes: int, notes: Notes) -> tuple[Source, _Format]:
    source = Source(str(path), read_text(path, max_bytes=max_bytes, notes=notes), notes)
    if not source.text or source.text.isspace():
        raise source.error("the file is empty; check that it is the right one", 1)
    head = source.text[:_HEAD_CHARACTERS]

    def first_of(patterns: dict[_Format, str]) -> _Format | None:
        return next((found for found in patterns if re.search(patterns[found], head)), None)

    found = first_of(_SIGNATURES) or _EXTENSIONS.get(path.suffix.lower()) or first_of(_HINTS)
    return source, found or _Format.CSV


def _read_contents(path: Path, default_capacity_mbps: float | None, notes: Notes) -> Contents:
    source, found = _open(path, MAX_NETWORK_BYTES, notes)
    match found:
        case _Format.REPETITA_GRAPH:
            from trunkline.formats.repetita import read_graph as read
        case _Format.REPETITA_DEMANDS:
            raise source.error("these are demands; name the network first, then its demands", 1)
        case _Format.PYNTM:
            from trunkline.formats.pyntm import read_model as read
        case _Format.GRAPHML:
            from trunkline.formats.graphml import read_graphml as read
        case _Format.GML:
            from trunkline.formats.gml import read_gml as read
        case _Format.CSV:
            from trunkline.formats.native import read_links_csv as read
        case _Format.YAML:
            read = _read_yaml
        case _Format.JSON:
            read = _read_json
    return read(source, default_capacity_mbps)


def _read_yaml(source: Source, default_capacity_mbps: float | None) -> Contents:
    from trunkline.formats.native import read_document
    from trunkline.formats.yaml_document import parse_yaml

    return read_document(source, parse_yaml(source), default_capacity_mbps)


def _read_json(source: Source, default_capacity_mbps: float | None) -> Contents:
    from trunkline.formats.json_document import parse_json
    from trunkline.formats.native import read_document

    root = parse_json(source)
    if isinstance(root.value, dict) and "ted" in root.value:
        from trunkline.formats.frr import read_te_database

        return read_te_database(source, root.value["ted"], default_capacity_mbps)
    return read_document(source, root, default_capacity_mbps)


def _read_demands(path: Path, network: Network, notes: Notes) -> Demands:
    source, found = _open(path, MAX_TABLE_BYTES, notes)
    if found is _Format.REPETITA_DEMANDS:
        from trunkline.formats.repetita import read_demands

        return read_demands(source, network)
    if found is _Format.CSV:
        from trunkline.formats.demands_csv import read_demands_csv

        return read_demands_csv(source, network)
    raise source.error(
        "this is not a demands file; name the network first, then a CSV table with the header "
        "from,to,bandwidth or a REPETITA .demands file",
        1,
    )
