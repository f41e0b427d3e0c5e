"""GraphML, read as a stream so that every value keeps its line."""

from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from trunkline.formats.contents import Contents
from trunkline.formats.document import Budget
from trunkline.formats.source import Source
from trunkline.formats.text import line_at
from trunkline.formats.zoo import Element, network_of_graph
from trunkline.model.units import quoted


def read_graphml(source: Source, default_capacity_mbps: float | None) -> Contents:
    parser = DefusedExpatParser(forbid_dtd=True)
    graph = _Graph(source, parser)
    parser.setContentHandler(graph)
    try:
        parser.feed(source.text[graph.skipped :])
        parser.close()
    except SAXParseException as error:
        raise source.error(
            f"this is not valid XML ({error.getMessage()}); check the tags, and write & as &amp;",
            graph.lines_skipped + (error.getLineNumber() or 1),
        ) from None
    except DefusedXmlException:
        raise source.error(
            "a DOCTYPE and its entities are not read, and GraphML needs none; remove it",
            line_at(source.text, source.text.find("<!DOCTYPE")),
        ) from None
    return network_of_graph(source, graph.nodes, graph.edges, default_capacity_mbps)


class _Graph(ContentHandler):
    def __init__(self, source: Source, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.nodes: list[Element] = []
        self.edges: list[Element] = []
        # XML allows nothing before its declaration, but pasting often leaves a blank line there.
        self.skipped = len(source.text) - len(source.text.lstrip())
        self.lines_skipped = source.text.count("\n", 0, self.skipped)
        self._source = source
        self._parser = parser
        self._budget = Budget(source)
        self._path: list[str] = []
        self._directed: bool | None = None
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, tuple[str, int]]] = {"node": {}, "edge": {}}
        self._key = ("", "all")
        self._value_line = 1
        self._text: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line = self.lines_skipped + (self._parser.getLineNumber() or 1)
        tag, parent = name.rpartition(":")[2], self._path[-1] if self._path else None
        self._path.append(tag)
        self._budget.spend(1, len(self._path), line)
        match parent, tag:
            case None, _ if tag != "graphml":
                message = f"this XML starts with {quoted(name)}, not 'graphml'; give a GraphML file"
                raise self._source.error(message, line)
            case "graphml", "key":
                key = attrs.get("id", "")
                self._names[key] = attrs.get("attr.name", key)
                self._key = self._names[key], attrs.get("for", "all")
            case "graphml", "graph" if self._directed is None:
                self._directed = attrs.get("edgedefault") == "directed"
            case ("graphml" | "node" | "edge", "graph") | ("graph", "hyperedge"):
                message = "only one flat graph without hyperedges is read; remove this element"
                raise self._source.error(message, line)
            case "graph", "node":
                self.nodes.append(Element(line, {"id": attrs.get("id", "")}))
            case "graph", "edge":
                structure = {
                    "from": attrs.get("source", ""),
                    "to": attrs.get("target", ""),
                    "oneway": attrs.get("directed", str(self._directed)),
                }
                self.edges.append(Element(line, structure))
            case "node" | "edge", "data":
                key = attrs.get("key", "")
                if key not in self._names:
                    message = f"the key {quoted(key)} is not declared; add its <key> element"
                    raise self._source.error(message, line)
                self._key = self._names[key], parent or ""
        if tag in ("data", "default"):
            self._value_line, self._text = line, []

    def characters(self, content: str) -> None:
        if self._path[-1] in ("data", "default"):
            self._text.append(content)

    def endElement(self, name: str) -> None:
        attribute, domain = self._key
        match self._path:
            case ["graphml", "key", "default"]:
                for kind, defaults in self._defaults.items():
                    if domain in (kind, "all"):
                        defaults[attribute] = "".join(self._text), self._value_line
            case ["graphml", "graph", "node" | "edge" as kind, "data"]:
                self._last(kind).attributes[attribute] = "".join(self._text), self._value_line
            case ["graphml", "graph", "node" | "edge" as kind]:
                element = self._last(kind)
                self._budget.spend(len(self._defaults[kind]), 0, element.line)
                for attribute, value in self._defaults[kind].items():
                    element.attributes.setdefault(attribute, value)
        self._path.pop()

    def _last(self, kind: str) -> Element:
        return (self.nodes if kind == "node" else self.edges)[-1]
