"""Finds the trunks that the columns of a series name in a network."""

from trunkline.errors import InputError
from trunkline.formats.names import NodeFinder
from trunkline.formats.series import ARROW
from trunkline.model.classes import MAX_CLASSES
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.series import Series, SeriesColumn
from trunkline.model.traffic import Traffic
from trunkline.model.units import quoted


def traffic_on(network: Network, series: Series) -> Traffic:
    """Traffic from a node to itself uses no link, and is left out."""
    find = NodeFinder(network.node_index, "add it to the network")
    found: dict[TrunkKey, SeriesColumn] = {}
    classes = set()
    for column in series.columns:
        try:
            key = _key(network, find, column)
        except ValueError as error:
            raise InputError(f"{quoted(column.name)}: {error}", series.file, column.line) from None
        if found.setdefault(key, column) is not column:
            both = f"{quoted(found[key].name)} and {quoted(column.name)}"
            raise InputError(f"{both} are one trunk; spell it one way", series.file, column.line)
        classes.add(key[2])
        if len(classes) > MAX_CLASSES:
            message = f"there are over {MAX_CLASSES} classes; merge some"
            raise InputError(message, series.file, column.line)
    kept = {at: key for at, key in enumerate(found) if key[0] != key[1]}
    if not kept:
        message = "no traffic is between two different nodes; check that it is the right file"
        raise InputError(message, series.file, series.columns[0].line)
    mbps = series.mbps if len(kept) == len(found) else series.mbps[:, list(kept)]
    return Traffic(series.timeline, tuple(kept.values()), mbps)


def _key(network: Network, find: NodeFinder, column: SeriesColumn) -> TrunkKey:
    name = column.name
    readings = [(name[: x.start()], name[x.end() :], "") for x in ARROW.finditer(name)]
    keys, complaint = set(), ValueError("this names no pair; write it like A->B")
    # A node's name may hold an arrow itself.
    for ingress, egress, kind in [column.trunk] if column.trunk else readings:
        try:
            keys.add((network.nodes[find(ingress)].name, network.nodes[find(egress)].name, kind))
        except ValueError as error:
            complaint = error
    if len(keys) > 1:
        raise ValueError("this reads as more than one pair; use the header time,from,to,bandwidth")
    if not keys:
        raise complaint
    return keys.pop()
