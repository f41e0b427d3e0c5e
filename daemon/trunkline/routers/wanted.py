"""From what the daemon has in force to what each router should hold."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from trunkline.control.bindings import Binding
from trunkline.control.queues import SchedulerSettings
from trunkline.model.arrays import Bools, Floats
from trunkline.model.failover import hit
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.routing import Routing
from trunkline.routers.intent import Intent, Lsp, Queue, Split, Tunnel
from trunkline.routers.labels import Labels
from trunkline.routers.tunnels import Reserved, TrunkTable, reserved_split

Queues = Mapping[str, tuple[Queue, ...]]


@dataclass(frozen=True, eq=False)
class Goal:
    network: Network
    configuration: PeriodPlan
    routing: Routing | None = None
    """By default as planned. Failover for `links_down` is added if it lacks that."""
    scheduler: SchedulerSettings | None = None
    bindings: tuple[Binding, ...] = ()
    reserved: tuple[Reserved, ...] = ()
    links_down: frozenset[str] = frozenset()
    trunk_mbps: Floats | None = None
    """Measured, or NaN. It only decides the order in which traffic moves."""
    links_held: frozenset[str] = frozenset()
    """Those of `links_down` that work again."""


@dataclass(frozen=True, eq=False)
class Wanted:
    """A mapping or a split that did not change is the same object as in the one before."""

    network: Network
    links_down: frozenset[str]
    links_held: frozenset[str]
    splits: Mapping[str, Mapping[Tunnel, Split]]
    queues: Mapping[str, Queues]
    """Both have every node."""
    load_mbps: Floats
    """Per link, once all traffic is on these splits."""
    trunk_number: Mapping[Tunnel, int]
    trunk_mbps: Floats

    def mbps(self, tunnel: Tunnel) -> float | None:
        if (trunk := self.trunk_number.get(tunnel)) is not None:
            return float(self.trunk_mbps[trunk])
        split = self.splits.get(tunnel.ingress, {}).get(tunnel)
        return split.mbps if split else None


class Translator:
    """Under one configuration, it rebuilds only the splits that a goal changes."""

    def __init__(self) -> None:
        self._table: TrunkTable | None = None
        self._last: tuple[Goal, Wanted, Floats] | None = None
        self._reserved: dict[Reserved, Split | None] = {}

    def translate(self, goal: Goal) -> Wanted:
        network, table, down = goal.network, self._table, goal.links_down
        last, self._last = self._last, None
        if not (last and table) or (
            table.network is not network or table.configuration is not goal.configuration
        ):
            table, last, self._reserved = TrunkTable(network, goal.configuration), None, {}
            self._table = table
        routing = goal.routing or table.planned
        share, paths = routing.surviving_share(_mask(network, down)), routing.paths
        trunks: Collection[int] = range(len(table.tunnels))
        splits: dict[str, Mapping[Tunnel, Split]] = {node.name: {} for node in network.nodes}
        if last:
            before, wanted, old_share = last
            touched = (share != old_share) | hit(paths, _mask(network, down ^ before.links_down))
            rebound = table.explicit if goal.bindings != before.bindings else table.explicit[:0]
            trunks, splits = np.union1d(paths.trunk[touched], rebound).tolist(), {**wanted.splits}
        fractions = share.tolist()
        changes = {table.tunnels[t]: table.split(t, fractions, down, goal.bindings) for t in trunks}
        changes |= self._reserved_changes(goal, bool(last and last[0].links_down == down))
        _merge(splits, changes)
        is_same = last and last[0].scheduler is goal.scheduler
        queues = (
            last[1].queues if last and is_same else _queues(goal, last[1].queues if last else {})
        )
        rates = table.planned_mbps.astype(np.float64)
        if goal.trunk_mbps is not None:
            rates = np.where(np.isnan(goal.trunk_mbps), rates, goal.trunk_mbps)
        one_class, shape = np.zeros(len(rates), np.int64), (1, len(network.links))
        load = replace(routing, share=share).class_loads(rates, one_class, shape)[0]
        for one, split in self._reserved.items():
            for link in split.shares[0].lsp.links if split else ():
                load[network.link_index[link]] += one.mbps
        wanted = Wanted(network, down, goal.links_held, splits, queues, load, table.number, rates)
        self._last = goal, wanted, share
        return wanted

    def _reserved_changes(self, goal: Goal, has_same_links: bool) -> dict[Tunnel, Split | None]:
        old = self._reserved
        self._reserved = {
            one: old[one]
            if has_same_links and one in old
            else reserved_split(goal.network, one, goal.links_down)
            for one in goal.reserved
        }
        gone = dict.fromkeys(split.tunnel for split in old.values() if split)
        return gone | {split.tunnel: split for split in self._reserved.values() if split}


def intents(goal: Goal, hop_by_hop: bool = False) -> dict[str, Intent]:
    """Of every router, whatever it can do. With `hop_by_hop`, LSPs have labels."""
    wanted, labels = Translator().translate(goal), Labels()
    lsps: dict[str, dict[str, Lsp]] = {node: {} for node in wanted.splits}
    splits: dict[str, dict[Tunnel, Split]] = {node: {} for node in wanted.splits}
    for ingress, own in wanted.splits.items():
        for tunnel, split in own.items():
            made = {n: labels.assign(lsp) if hop_by_hop else lsp for n, lsp in split.lsps.items()}
            splits[ingress][tunnel] = split.using(made)
            for name, lsp in made.items():
                for node in lsp.holders:
                    lsps[node][name] = lsp
    failures = goal.links_down, goal.links_held
    return {
        node: Intent(goal.network, node, lsps[node], own, wanted.queues[node], *failures)
        for node, own in splits.items()
    }


def _mask(network: Network, links: frozenset[str]) -> Bools:
    return np.array([link.id in links for link in network.links], bool)


def _merge(
    splits: dict[str, Mapping[Tunnel, Split]], changes: Mapping[Tunnel, Split | None]
) -> None:
    copies: dict[str, dict[Tunnel, Split]] = {}
    for tunnel, split in changes.items():
        node = tunnel.ingress
        if (old := splits[node].get(tunnel)) is not split and old != split:
            if node not in copies:
                copies[node] = dict(splits[node])
            if split:
                copies[node][tunnel] = split
            else:
                del copies[node][tunnel]
    splits.update(copies)


def _queues(goal: Goal, old: Mapping[str, Queues]) -> dict[str, Queues]:
    network, settings = goal.network, goal.scheduler
    found: dict[str, dict[str, tuple[Queue, ...]]] = {node.name: {} for node in network.nodes}
    if settings:
        tables = settings.priority, settings.rate_mbps, settings.ceiling_mbps, settings.buffer_bytes
        for link, *columns in zip(network.links, *(one.T.tolist() for one in tables), strict=True):
            found[network.nodes[link.source].name][link.id] = tuple(
                queue
                for queue in map(Queue, settings.classes, *columns)
                if link.classes is None or queue.traffic_class in link.classes
            )
    return {node: old[node] if old.get(node) == new else new for node, new in found.items()}
