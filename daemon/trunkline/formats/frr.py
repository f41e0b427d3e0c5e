"""FRR's `show isis mpls-te database json` and `show ip ospf mpls-te database json`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from trunkline.formats.columns import Column, Table
from trunkline.formats.contents import Contents
from trunkline.formats.document import Item, list_of, mapping_of, text_of
from trunkline.formats.fields import Field, Vocabulary
from trunkline.formats.link_table import LINK_KEYS, network_from
from trunkline.formats.names import NodeFinder, parse_name, unique_names
from trunkline.formats.node_table import NODE_FIELDS, nodes_from, refuse_repeats
from trunkline.formats.source import Source
from trunkline.model.network import LAN_METRIC, Node
from trunkline.model.units import parse_number, quoted
from trunkline.model.wording import first_few

_VERTEX_FIELDS = Vocabulary(*NODE_FIELDS.fields, Field("vertex-id"))
_SID_IS_LABEL = 0x08
"""The V flag of a prefix SID, at the same place in IS-IS and OSPF."""


@dataclass(frozen=True)
class _Object:
    """A JSON object whose keys are all optional, as FRR prints only what was advertised."""

    source: Source
    item: Item

    def _get(self, key: str) -> Item | None:
        return mapping_of(self.source, self.item, "an entry of the database").get(key)

    def text(self, key: str) -> str:
        item = self._get(key)
        return text_of(self.source, item, f"'{key}'") if item else ""

    def number(self, key: str) -> float | None:
        item = self._get(key)
        if item is None or item.null:
            return None
        try:
            return parse_number(self.text(key))
        except ValueError as error:
            raise self.source.error(f"{key}: {error}", item.line) from None

    def child(self, key: str) -> "_Object":
        return _Object(self.source, self._get(key) or Item({}, self.item.line))

    def items(self, key: str) -> list[Item]:
        return list_of(self.source, self._get(key), f"'{key}'")

    def objects(self, key: str) -> list["_Object"]:
        found = (_Object(self.source, item) for item in self.items(key))
        return [entry for entry in found if entry.text("status") != "Delete"]


@dataclass(frozen=True)
class _Row:
    line: int
    cells: dict[str, str]


def read_te_database(source: Source, root: Item, default_capacity_mbps: float | None) -> Contents:
    ted = _Object(source, root)
    vertices = ted.objects("vertices")
    ids = [vertex.text("vertex-id") for vertex in vertices]
    nodes = _nodes(source, vertices, ted.objects("subnets"))
    lans = {v.text("vertex-id") for v in vertices if v.text("vertex-type") == "Pseudo"}
    rows = _leave_lans(_links(source, ted.objects("edges")), lans)
    find = NodeFinder(ids, "export it again")
    table = _table(source, rows, LINK_KEYS)
    return Contents(network_from(table, nodes, find, default_capacity_mbps, oneway=True))


def _table(source: Source, rows: Sequence[_Row], vocabulary: Vocabulary) -> Table:
    columns = {
        field.key: Column(field, [row.cells.get(field.key, "") for row in rows])
        for field in vocabulary.fields
    }
    return Table(source, columns, [row.line for row in rows])


def _nodes(source: Source, vertices: list[_Object], subnets: list[_Object]) -> list[Node]:
    prefix_sids = {
        (subnet.text("vertex-id"), subnet.text("subnet-id")): subnet.child("segment-routing")
        for subnet in subnets
    }
    rows = []
    for vertex in vertices:
        router_id = vertex.text("router-id")
        if router_id == "0.0.0.0" or vertex.text("vertex-type") == "Pseudo":
            router_id = ""
        sid = prefix_sids.get((vertex.text("vertex-id"), f"{router_id}/32"))
        cells = {
            "name": vertex.text("name") or router_id,
            "vertex-id": vertex.text("vertex-id"),
            "router_id": router_id,
            "node_sid": _label(vertex, sid) if sid else "",
        }
        rows.append(_Row(vertex.item.line, cells))
    table = _table(source, rows, _VERTEX_FIELDS)
    ids = table.required("vertex-id", parse_name)
    refuse_repeats(table, "vertex-id", ids)
    return nodes_from(table, unique_names(source, table.optional("name", parse_name, ""), ids))


def _label(vertex: _Object, sid: _Object) -> str:
    """A node SID as a label in the router's own global block."""
    value, base = sid.number("pref-sid"), vertex.child("segment-routing").number("srgb-lower")
    if value is None or sid.number("algo"):
        return ""
    try:
        is_label = int(sid.text("flags") or "0", 16) & _SID_IS_LABEL
    except ValueError:
        message = f"{quoted(sid.text('flags'))} is not a set of flags; write one like 0x40"
        raise sid.source.error(message, sid.item.line) from None
    if is_label:
        return f"{value:.0f}"
    return "" if base is None else f"{base + value:.0f}"


def _links(source: Source, edges: list[_Object]) -> list[_Row]:
    owners = {_address(edge, "local"): edge.text("local-vertex-id") for edge in edges}
    owners.pop("", None)
    rows, loose = [], []
    for edge in edges:
        near = edge.text("local-vertex-id")
        far = edge.text("remote-vertex-id") or owners.get(_address(edge, "remote"), "")
        if near and far:
            rows.append((edge, _Row(edge.item.line, {"from": near, "to": far, **_cells(edge)})))
        else:
            loose.append(quoted(edge.text("edge-id")))
    if loose:
        source.note(f"edges with no router at one end are left out: {first_few(loose)}")
    return _without_ipv6_twins(rows)


def _address(edge: _Object, end: str) -> str:
    attributes = edge.child("edge-attributes")
    return attributes.text(f"{end}-address") or attributes.text(f"{end}-address-v6")


def _cells(edge: _Object) -> dict[str, str]:
    attributes = edge.child("edge-attributes")
    bandwidths = map(attributes.number, ("max-resv-link-bandwidth", "max-link-bandwidth"))
    bytes_per_second = min((value for value in bandwidths if value is not None), default=None)
    mask = int(attributes.number("admin-group") or 0)
    bits = [str(bit) for bit in range(32) if mask >> bit & 1] + [
        text_of(edge.source, bit, "a bit position")
        for bit in attributes.child("extAdminGroup").items("bitPositions")
    ]
    return {
        "capacity": "" if bytes_per_second is None else repr(bytes_per_second * 8 / 1e6),
        "metric": str(edge.number("metric") or attributes.number("te-metric") or ""),
        "delay": f"{attributes.number('delay') or 0} us",
        "loss": f"{attributes.number('loss') or 0}%",
        "colors": ",".join(bits),
        "srlgs": ",".join(group.text("srlg") for group in attributes.objects("srlgs")),
        "name": edge.text("name") or _address(edge, "local"),
        "from_address": _address(edge, "local"),
        "to_address": _address(edge, "remote"),
        "from_sid": _adjacency_sid(edge),
    }


def _adjacency_sid(edge: _Object) -> str:
    """FRR lists the primary one first."""
    sids = (sid.text("adj-sid") for sid in edge.objects("segment-routing"))
    return next(filter(None, sids), "")


def _without_ipv6_twins(rows: list[tuple[_Object, _Row]]) -> list[_Row]:
    """IS-IS lists a dual-stack link once per address family, which would double its capacity."""

    def likeness(row: _Row) -> tuple[str, ...]:
        return tuple(row.cells[key] for key in ("from", "to", "capacity", "colors"))

    def has(edge: _Object, key: str) -> bool:
        return bool(edge.child("edge-attributes").text(key))

    unmatched = Counter(likeness(row) for edge, row in rows if has(edge, "local-address"))
    kept = []
    for edge, row in rows:
        ipv6_only = has(edge, "local-address-v6") and not has(edge, "local-address")
        if ipv6_only and unmatched[likeness(row)]:
            unmatched[likeness(row)] -= 1
        else:
            kept.append(row)
    return kept


def _leave_lans(rows: list[_Row], lans: set[str]) -> list[_Row]:
    """A pseudonode advertises no bandwidth, so its edges take that of the router's interface."""
    capacities = {(row.cells["from"], row.cells["to"]): row.cells["capacity"] for row in rows}
    completed = []
    for row in rows:
        if row.cells["from"] in lans:
            inward = capacities.get((row.cells["to"], row.cells["from"]), "")
            cells = {
                "capacity": row.cells["capacity"] or inward,
                "metric": row.cells["metric"] or str(LAN_METRIC),
            }
            row = replace(row, cells=row.cells | cells)
        elif row.cells["to"] in lans:
            # This SID leads to one router on the LAN, and the database does not say which.
            row = replace(row, cells=row.cells | {"from_sid": ""})
        completed.append(row)
    return completed
