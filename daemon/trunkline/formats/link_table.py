"""A table of links, from any format, made into a network: directions, ids and defaults."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from trunkline.formats.columns import Table
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.limits import MAX_LINKS, MAX_NODES
from trunkline.formats.link_ends import END_FIELDS, End, link_ends
from trunkline.formats.names import loose_name, parse_name, parse_names
from trunkline.model.arrays import Floats
from trunkline.model.classes import canonical_class
from trunkline.model.network import Link, Network, Node
from trunkline.model.units import LARGEST, quoted

FROM = Field(
    "from",
    synonyms="source src origin ingress head_end from_node source_node src_node node_a a_end node1",
    required=True,
)
TO = Field(
    "to",
    synonyms="target destination dest dst egress tail_end to_node target_node destination_node "
    "dest_node dst_node node_b node_z b_end z_end node2",
    required=True,
)
CAPACITY = Field("capacity", Kind.BANDWIDTH, "bandwidth bw cap speed link_speed link_capacity rate")
DELAY = Field("delay", Kind.DELAY, "latency")
METRIC = Field("metric", Kind.NUMBER, "cost weight igp_metric igp_cost te_metric ospf_cost")
ONEWAY = Field("oneway", synonyms="directed unidirectional")
LINK_FIELDS = Vocabulary(
    FROM,
    TO,
    CAPACITY,
    DELAY,
    METRIC,
    Field("loss", Kind.FRACTION, "packet_loss loss_rate"),
    Field("colors", Kind.LIST, "color colours colour admin_groups admin_group affinity"),
    Field("srlgs", Kind.LIST, "srlg"),
    Field("classes", Kind.LIST, "class"),
    ONEWAY,
    Field("name", synonyms="link link_name label"),
)
LINK_KEYS = Vocabulary(*LINK_FIELDS.fields, *END_FIELDS)

_SMALLEST = 1e-6
"""One bit/s, and the least metric: dividing by either stays far from overflow."""
YES_WORDS = ("true", "yes", "y", "on", "1", "x", "wahr", "vrai")
NO_WORDS = ("false", "no", "n", "off", "0", "falsch", "faux")


def network_from(
    table: Table,
    nodes: Sequence[Node],
    find_node: Callable[[str], int],
    default_capacity_mbps: float | None,
    *,
    oneway: bool = False,
    strict_ends: bool = False,
    estimate_delay: Callable[[Node, Node], float] = lambda source, target: 0.0,
) -> Network:
    if not len(table):
        raise table.source.error("the network has no links; list at least one", 1)
    sources, targets = table.required("from", find_node), table.required("to", find_node)
    capacities = _capacities(table, default_capacity_mbps, nodes, sources, targets)
    metrics = _metrics(table, capacities)
    delays = table.numbers("delay", math.nan)
    losses = table.numbers("loss", 0.0)
    table.refuse("loss", losses >= 1, "would lose every packet; write less than 100%, as in 0.1%")
    attributes = zip(
        capacities.tolist(),
        metrics.tolist(),
        [
            estimate_delay(nodes[source], nodes[target]) if math.isnan(delay) else delay
            for source, target, delay in zip(sources, targets, delays.tolist(), strict=True)
        ],
        losses.tolist(),
        table.optional("colors", parse_names, frozenset[str]()),
        table.optional("srlgs", parse_names, frozenset[str]()),
        table.optional("classes", _parse_classes, None),
        table.optional("name", parse_name, None),
        strict=True,
    )
    near, far = link_ends(table, nodes, {"from": sources, "to": targets}, strict=strict_ends)
    directions = []
    oneways = table.optional("oneway", _parse_flag, oneway)
    for row, (source, target, values) in enumerate(zip(sources, targets, attributes, strict=True)):
        directions.append((source, target, values, near[row], far[row]))
        if not oneways[row] and source != target:
            directions.append((target, source, values, far[row], near[row]))
        if len(directions) > MAX_LINKS:
            raise table.error(f"there are over {MAX_LINKS:,} links; split the network", "", row)
    if not any(oneways):
        _note_mirrored(table, sources, targets)
    ids = _link_ids([f"{nodes[one].name}->{nodes[other].name}" for one, other, *_ in directions])
    links = (
        Link(link_id, source, target, *_details(values, own, other))
        for link_id, (source, target, values, own, other) in zip(ids, directions, strict=True)
    )
    return Network(tuple(nodes), tuple(links))


def _details(shared: tuple[Any, ...], own: End, other: End) -> tuple[Any, ...]:
    """In the order of a Link's fields."""
    return (*shared, *own, other.address)


def with_link_ends(table: Table, listed: Sequence[Node] = ()) -> list[Node]:
    """The listed nodes, and then the other ends of links in the order of their first mention."""
    nodes = {node.name: node for node in listed}
    spellings = {loose_name(name): name for name in nodes}
    ends = zip(table.required("from", parse_name), table.required("to", parse_name), strict=True)
    for row, pair in enumerate(ends):
        for name in pair:
            if name in nodes:
                continue
            nodes[name] = Node(name)
            other = spellings.setdefault(loose_name(name), name)
            if other != name:
                message = f"{quoted(name)} and {quoted(other)} are taken as two nodes"
                table.source.note(message, table.lines[row])
        if len(nodes) > MAX_NODES:
            raise table.error(f"there are over {MAX_NODES:,} nodes; split the network", "", row)
    return list(nodes.values())


def _capacities(
    table: Table,
    default_mbps: float | None,
    nodes: Sequence[Node],
    sources: Sequence[int],
    targets: Sequence[int],
) -> Floats:
    capacities = table.numbers("capacity", math.nan)
    tiny = (capacities > 0) & (capacities < _SMALLEST)
    table.refuse("capacity", tiny, "is under 1 bit/s; check the unit, or write 0")
    missing = np.flatnonzero(np.isnan(capacities))
    if len(missing) and default_mbps is None:
        row = int(missing[0])
        others = f", nor have {len(missing) - 1} more" if len(missing) > 1 else ""
        raise table.error(
            f"the link from {quoted(nodes[sources[row]].name)} to "
            f"{quoted(nodes[targets[row]].name)} has no capacity{others}; add 'capacity', or "
            "supply a default with --default-capacity, as in --default-capacity 10G",
            "capacity",
            row,
        )
    capacities[missing] = default_mbps
    return capacities


def _metrics(table: Table, capacities: Floats) -> Floats:
    metrics = table.numbers("metric", math.nan)
    table.refuse("metric", metrics < _SMALLEST, "is too small; write a number above zero, like 1")
    missing, usable = np.isnan(metrics), capacities >= _SMALLEST
    if not missing.any():
        return metrics
    # Beside given metrics, the defaults must be on their scale, or they draw or repel all traffic.
    products = np.sort((metrics * capacities)[~missing & usable])
    reference = products[len(products) // 2] if len(products) else capacities.max()
    derived = missing & usable
    metrics[derived] = np.clip(reference / capacities[derived], _SMALLEST, LARGEST)
    metrics[missing & ~usable] = metrics[~missing | usable].max(initial=1.0)
    if not missing.all():
        table.source.note(
            f"{missing.sum()} of {len(table)} links have no metric; theirs is inversely "
            "proportional to capacity, on the scale of the others",
            table.lines[int(missing.argmax())],
        )
    return metrics


def _link_ids(plain_ids: Sequence[str]) -> list[str]:
    """Number the repeats, passing over any id that a node named like `B#2` has already."""
    reserved = set(plain_ids)
    uses: dict[str, int] = {}
    ids = []
    for plain in plain_ids:
        number = uses.get(plain, 0) + 1
        while number > 1 and f"{plain}#{number}" in reserved:
            number += 1
        uses[plain] = number
        ids.append(plain if number == 1 else f"{plain}#{number}")
    return ids


def _note_mirrored(table: Table, sources: Sequence[int], targets: Sequence[int]) -> None:
    forth = Counter(zip(sources, targets, strict=True))
    if sources != targets and forth == Counter(zip(targets, sources, strict=True)):
        table.source.note(
            "every link is listed in both directions, and each entry runs both ways; "
            "set 'oneway' if an entry is one direction"
        )


def _parse_classes(text: str) -> frozenset[str]:
    return frozenset(map(canonical_class, parse_names(text)))


def _parse_flag(text: str) -> bool:
    if text.casefold() not in YES_WORDS + NO_WORDS:
        raise ValueError(f"{quoted(text)} is neither true nor false; write one of them")
    return text.casefold() in YES_WORDS
