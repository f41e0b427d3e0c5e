"""Trunkline's own network files: YAML, JSON, and a CSV table of links."""

from dataclasses import replace
from functools import partial

from trunkline.formats.columns import Table
from trunkline.formats.contents import Contents
from trunkline.formats.demand_table import DEMAND_FIELDS, demands_from
from trunkline.formats.document import Item, keyed, list_of, table_of
from trunkline.formats.fields import Field, Vocabulary
from trunkline.formats.link_ends import END_FIELDS
from trunkline.formats.link_table import LINK_FIELDS, LINK_KEYS, network_from, with_link_ends
from trunkline.formats.names import NodeFinder
from trunkline.formats.node_table import NODE_FIELDS, nodes_from
from trunkline.formats.optical_section import optical_from
from trunkline.formats.source import Source
from trunkline.formats.table import read_table
from trunkline.model.demands import Demands
from trunkline.model.network import Network, Node

_SECTIONS = Vocabulary(
    Field("nodes", synonyms="routers vertices"),
    Field("links", synonyms="edges"),
    Field("demands", synonyms="trunks traffic"),
    Field("optical", synonyms="wdm dwdm"),
)


def read_document(source: Source, root: Item, default_capacity_mbps: float | None) -> Contents:
    if not isinstance(root.value, dict):
        raise source.error("this is not a network; list its links under the key 'links'", root.line)
    sections = keyed(source, root, "a network", _SECTIONS)
    listed = [
        Item({"name": node}, node.line) if isinstance(node.value, str) else node
        for node in list_of(source, sections.get("nodes"), "'nodes'")
    ]
    nodes = nodes_from(table_of(source, listed, "a node", NODE_FIELDS))
    links = list_of(source, sections.get("links"), "'links'")
    table = table_of(source, links, "a link", LINK_KEYS)
    network = _network(table, nodes, default_capacity_mbps, strict_ends=True)
    network = replace(network, optical=optical_from(source, sections.get("optical")))
    if "demands" not in sections:
        return Contents(network)
    return Contents(network, partial(_demands, source, sections["demands"], network))


def read_links_csv(source: Source, default_capacity_mbps: float | None) -> Contents:
    ends, unused = Vocabulary(*END_FIELDS), set(END_FIELDS)

    # Outside the vocabulary, so that a column such as `from_id` is not refused as a misspelling.
    def end_column(label: str) -> Field | None:
        match = ends.match(label)
        if match is None or match.field not in unused:
            return None
        unused.remove(match.field)
        return match.field

    table = read_table(source, LINK_FIELDS, other_column=end_column)
    return Contents(_network(table, [], default_capacity_mbps, strict_ends=False))


def _network(
    links: Table, listed: list[Node], default_capacity_mbps: float | None, *, strict_ends: bool
) -> Network:
    nodes = listed or with_link_ends(links)
    find = NodeFinder((node.name for node in nodes), "add it to 'nodes'")
    return network_from(links, nodes, find, default_capacity_mbps, strict_ends=strict_ends)


def _demands(source: Source, section: Item, network: Network) -> Demands:
    rows = list_of(source, section, "'demands'")
    return demands_from(table_of(source, rows, "a demand", DEMAND_FIELDS), network)
