"""Reads the long lists of a plan file: links, trunks and LSPs. Each function raises WrongShape."""

import math

import numpy as np

from trunkline.formats.json_records import Records, WrongShape
from trunkline.model.arrays import Ints, LinkIndices
from trunkline.model.classes import MAX_CLASSES, in_service_order
from trunkline.model.demands import Trunks
from trunkline.model.network import Link, Network, Node
from trunkline.model.plan import NO_BACKUPS, Backups, LinkLoads, Lsps
from trunkline.model.units import quoted


def read_network(periods: Records) -> Network:
    """The links of all periods, and every node that a link or a trunk names."""
    rows, trunks = periods.listed("links")[0], periods.listed("trunks")[0]
    ids, tails, heads = (rows.column(key, "text") for key in ("id", "from", "to"))
    ends = [*tails, *heads, *trunks.column("from", "text"), *trunks.column("to", "text")]
    nodes = {name: node for node, name in enumerate(dict.fromkeys(ends))}
    capacities, names = rows.amounts("capacity_mbps").tolist(), rows.column("name", "text", None)
    links: dict[str, Link] = {}
    for row, its_id in enumerate(ids):
        tail, head = nodes[tails[row]], nodes[heads[row]]
        link = Link(its_id, tail, head, capacities[row], metric=1.0, name=names[row])
        if links.setdefault(its_id, link) != link:
            raise rows.fault(row, "id", f"is {quoted(its_id)}, like that of a different link")
    return Network(tuple(map(Node, nodes)), tuple(links.values()))


def read_loads(rows: Records, network: Network, trunk_classes: list[str]) -> LinkLoads:
    """A link that this period does not list is down in it."""
    at = np.array([network.link_index[its_id] for its_id in rows.column("id", "text")], np.int64)
    _refuse_repeats(rows, at, "link")
    by_class = rows.inner("classes", {})
    classes = in_service_order(set(trunk_classes).union(*by_class.rows))
    if len(classes) > MAX_CLASSES:
        raise WrongShape(f"a period has more than {MAX_CLASSES} classes")
    up = np.zeros(len(network.links), bool)
    up[at] = rows.column("up", "true or false", True)
    load, baseline, booked = np.zeros((3, len(up)))
    booked[at] = rows.amounts("booked_mbps", 0.0)
    load[at], baseline[at] = rows.amounts("load_mbps"), rows.amounts("baseline_load_mbps", math.nan)
    shares = np.zeros((3, len(classes), len(up)))
    for index, name in enumerate(classes):
        share = by_class.inner(name, {})
        shares[:, index, at] = [share.amounts(f"{key}_mbps", 0.0) for key in ("load", "min", "max")]
    held = booked if booked.any() else None
    return LinkLoads(classes, up, load, baseline, shares[0], shares[1], shares[2], held)


def read_trunks(rows: Records, network: Network, classes: tuple[str, ...]) -> Trunks:
    def codes(key: str, known: dict[str, int]) -> Ints:
        return np.fromiter(map(known.__getitem__, rows.column(key, "text")), np.int64)

    source, target = codes("from", network.node_index), codes("to", network.node_index)
    its_class = codes("class", {name: code for code, name in enumerate(classes)})
    key = (source * len(network.nodes) + target) * len(classes) + its_class
    _refuse_repeats(rows, key, "trunk")
    return Trunks.unconstrained(classes, source, target, its_class, rows.amounts("demand_mbps"))


def read_lsps(trunk_rows: Records, network: Network, trunks: Trunks) -> tuple[Lsps, dict[int, str]]:
    """The active LSPs, and how some miss a limit."""
    rows, trunk = trunk_rows.listed("lsps")
    roles = rows.column("role", "text", "active")
    if roles.count("active") < len(roles):
        active = [row for row, role in enumerate(roles) if role == "active"]
        rows, trunk = rows.among(active), trunk[active]
    start, links = _read_paths(rows, trunk, network, trunks)

    def texts(key: str) -> dict[int, str]:
        column = enumerate(rows.column(key, "text", None))
        return {row: text for row, text in column if text is not None}

    bandwidth = rows.amounts("bandwidth_mbps")
    return Lsps(trunk, bandwidth, start, links, texts("rule")), texts("misses")


def read_backups(trunk_rows: Records, network: Network, trunks: Trunks) -> Backups:
    """One that does not say which LSP it protects is left out."""
    rows, trunk = trunk_rows.listed("lsps")
    roles = rows.column("role", "text", "active")
    if "backup" not in roles and not any("no_backup" in row for row in rows.rows):
        return NO_BACKUPS
    places = [row for row, role in enumerate(roles) if role == "active"]
    active, wanted = rows.among(places), rows.column("protects", "text", None)
    keys = zip(trunk[places].tolist(), active.column("name", "text", None), strict=True)
    numbers, backup_of = {key: lsp for lsp, key in enumerate(keys)}, dict[int, int]()
    for row, (owner, name) in enumerate(zip(trunk.tolist(), wanted, strict=True)):
        if roles[row] == "backup" and name is not None:
            if (owner, name) not in numbers:
                raise rows.fault(row, "protects", "names no active LSP of its trunk")
            if backup_of.setdefault(numbers[owner, name], row) != row:
                raise rows.fault(row, "protects", "names an LSP that has a backup already")
    protects = sorted(backup_of)
    places = [backup_of[lsp] for lsp in protects]
    rows, trunk = rows.among(places), trunk[places]
    rules: dict[str, int] = {}
    rule = [rules.setdefault(name, len(rules)) for name in rows.column("required_by", "text", "")]
    reasons = enumerate(active.column("no_backup", "text", None))
    return Backups(
        Lsps(trunk, rows.amounts("bandwidth_mbps"), *_read_paths(rows, trunk, network, trunks)),
        np.array(protects, np.int64),
        tuple(rules),
        np.array(rule, np.int64),
        {row: tuple(risks) for row, risks in enumerate(rows.texts("shared_risks", [])) if risks},
        {lsp: why for lsp, why in reasons if why is not None},
    )


def read_alternates(trunk_rows: Records, network: Network, trunks: Trunks) -> Lsps:
    rows, trunk = trunk_rows.listed("alternates", [])
    return Lsps(trunk, np.zeros(len(trunk)), *_read_paths(rows, trunk, network, trunks))


def _read_paths(
    rows: Records, trunk: Ints, network: Network, trunks: Trunks
) -> tuple[Ints, LinkIndices]:
    links, start = rows.codes("links", network.link_index, "link")
    if (empty := np.diff(start) == 0).any():
        raise rows.fault(int(empty.argmax()), "links", "is empty")
    reached = np.roll(network.targets[links], 1)
    reached[start[:-1]] = trunks.source[trunk]
    broken = network.targets[links[start[1:] - 1]] != trunks.target[trunk]
    gaps = np.flatnonzero(reached != network.sources[links])
    broken[np.searchsorted(start, gaps, side="right") - 1] = True
    if broken.any():
        raise rows.fault(int(broken.argmax()), "links", "is no path between its trunk's ends")
    return start, links.astype(np.int32)


def _refuse_repeats(rows: Records, keys: Ints, what: str) -> None:
    order = np.argsort(keys, kind="stable")
    if len(repeats := order[1:][np.diff(keys[order]) == 0]):
        raise WrongShape(f"{rows.place(int(repeats.min()))} repeats an earlier {what}")
