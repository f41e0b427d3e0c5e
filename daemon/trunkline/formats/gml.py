"""GML. The Topology Zoo's undeclared parallel edges and repeated labels defeat stricter readers."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass

from trunkline.formats.contents import Contents
from trunkline.formats.document import Budget
from trunkline.formats.source import Source
from trunkline.formats.zoo import Element, network_of_graph
from trunkline.model.units import quoted

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]"]|\n\s*|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")
_STRUCTURE = {"id": "id", "source": "from", "target": "to"}


@dataclass(slots=True)
class _Entry:
    key: str
    line: int
    value: "str | list[_Entry]"


def read_gml(source: Source, default_capacity_mbps: float | None) -> Contents:
    graphs = [entry for entry in _parse(source) if entry.key == "graph"]
    if len(graphs) != 1:
        line = graphs[1].line if graphs else 1
        raise source.error("a GML file must hold one 'graph [ ... ]'; keep exactly one", line)
    entries = _children(source, graphs[0])
    directed = any(entry.key == "directed" and entry.value == "1" for entry in entries)
    nodes = [_element(source, entry) for entry in entries if entry.key == "node"]
    edges = [_element(source, entry) for entry in entries if entry.key == "edge"]
    for edge in edges:
        edge.structure["oneway"] = str(directed)
    return network_of_graph(source, nodes, edges, default_capacity_mbps)


def _children(source: Source, entry: _Entry) -> list[_Entry]:
    if isinstance(entry.value, str):
        raise source.error(f"'{entry.key}' needs a list; write {entry.key} [ ... ]", entry.line)
    return entry.value


def _element(source: Source, entry: _Entry) -> Element:
    element = Element(entry.line, {})
    for child in _children(source, entry):
        if not isinstance(child.value, str):
            continue
        if child.key in _STRUCTURE:
            if _STRUCTURE[child.key] in element.structure:
                raise source.error(f"'{child.key}' is given twice; keep one", child.line)
            element.structure[_STRUCTURE[child.key]] = child.value
        else:
            element.attributes[child.key] = child.value, child.line
    return element


def _tokens(source: Source) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == '"':
            raise source.error("a quote is never closed; close it", line)
        if token[0] not in "#\n":
            yield token, line
        line += token.count("\n")


def _parse(source: Source) -> list[_Entry]:
    budget = Budget(source)
    top: list[_Entry] = []
    opened = [(top, 1)]
    tokens = _tokens(source)
    for key, line in tokens:
        if key == "]" and len(opened) > 1:
            opened.pop()
            continue
        if not _KEY.fullmatch(key):
            message = f"a key was expected, not {quoted(key)}; check the quotes and brackets"
            raise source.error(message, line)
        value, _ = next(tokens, ("]", line))
        if value == "]":
            raise source.error(f"the key {quoted(key)} has no value; give it one", line)
        budget.spend(1, len(opened), line)
        if value == "[":
            children: list[_Entry] = []
            opened[-1][0].append(_Entry(key, line, children))
            opened.append((children, line))
        else:
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value.strip('"'))
            opened[-1][0].append(_Entry(key, line, text))
    if len(opened) > 1:
        raise source.error(
            "this '[' is never closed; check that the file is complete", opened[-1][1]
        )
    return top
