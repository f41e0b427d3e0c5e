"""The splits of a configuration's trunks, and of reserved LSPs, by name and link id."""

import hashlib
from collections.abc import Mapping, Sequence
from ipaddress import ip_network
from typing import NamedTuple

import numpy as np

from trunkline.control.bindings import Binding
from trunkline.model.lsp_names import backup_names, lsp_names
from trunkline.model.lsp_tables import select
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.routing import Routing
from trunkline.model.trunk_keys import keys_of
from trunkline.routers.intent import Lsp, PrefixRoute, Share, Split, Tunnel


class Reserved(NamedTuple):
    """A booking or a direct LSP. One without links, as on lightpaths, is passed over."""

    name: str
    ingress: str
    egress: str
    traffic_class: str
    links: tuple[str, ...]
    protection: tuple[str, ...]
    mbps: float


class TrunkTable:
    """What stays the same for as long as the configuration does."""

    def __init__(self, network: Network, configuration: PeriodPlan) -> None:
        self.network, self.configuration = network, configuration
        self.planned = routing = Routing.planned(configuration)
        paths, trunks = routing.paths, configuration.trunks
        self.tunnels = [Tunnel(*key) for key in keys_of(network, trunks)]
        self.number = {tunnel: at for at, tunnel in enumerate(self.tunnels)}
        self.planned_mbps = np.bincount(paths.trunk, paths.bandwidth_mbps, len(trunks))
        self._first = np.searchsorted(paths.trunk, np.arange(len(trunks) + 1)).tolist()
        self._backup = dict(zip(routing.protected.tolist(), routing.backups.tolist(), strict=True))
        names = np.empty(len(paths), object)
        own = np.setdiff1d(np.arange(len(paths)), routing.backups)
        names[own] = list(lsp_names(network, trunks, select(paths, own)))
        names[routing.backups] = list(backup_names(network, trunks, configuration.backups))
        ids = np.array([link.id for link in network.links], object)[paths.links].tolist()
        nodes = np.array([node.name for node in network.nodes], object)
        reached, start = nodes[network.targets[paths.links]].tolist(), paths.start.tolist()
        self._lsps = []
        rows = zip(names, paths.trunk.tolist(), paths.bandwidth_mbps.tolist(), strict=True)
        for at, (name, trunk, mbps) in enumerate(rows):
            tunnel, hops = self.tunnels[trunk], slice(start[at], start[at + 1])
            way = tuple(ids[hops]), (tunnel.ingress, *reached[hops])
            self._lsps.append(Lsp(name, tunnel, *way, mbps, paths.rules.get(at)))
        self.explicit = np.unique(paths.trunk[list(paths.rules)])
        """The trunks that a prefix can be bound to."""

    def split(
        self, trunk: int, share: Sequence[float], down: frozenset[str], bindings: Sequence[Binding]
    ) -> Split | None:
        """None if the trunk has no path. `share` is per path, after failover."""
        places = range(self._first[trunk], self._first[trunk + 1])
        shares = tuple(
            Share(self._lsps[at], share[at], self._working(self._backup.get(at), down))
            for at in places
            if share[at] > 0
        )
        if not shares:
            return None
        tunnel, mbps = self.tunnels[trunk], float(self.planned_mbps[trunk])
        if not bindings or not any(self._lsps[at].rule for at in places):
            return Split(tunnel, shares, (), mbps)
        serving = {
            self._lsps[at].name: lsp
            for at in places
            if (lsp := self._working(at, down) or self._working(self._backup.get(at), down))
        }
        return Split(tunnel, shares, _prefix_routes(bindings, serving), mbps)

    def _working(self, at: int | None, down: frozenset[str]) -> Lsp | None:
        return self._lsps[at] if at is not None and down.isdisjoint(self._lsps[at].links) else None


def reserved_split(network: Network, one: Reserved, down: frozenset[str]) -> Split | None:
    """Each path has a name of its own, so that a new one can be made before the old one breaks."""
    tunnel, lsps = Tunnel(one.ingress, one.egress, one.traffic_class, one.name), []
    for links in (one.links, one.protection):
        if links and down.isdisjoint(links) and all(link in network.link_index for link in links):
            key = "\t".join((one.traffic_class, *links)).encode(errors="surrogatepass")
            name = f"{one.name}-{hashlib.sha256(key).hexdigest()[:8]}"
            ends = (network.links[network.link_index[link]].target for link in links)
            nodes = (one.ingress, *(network.nodes[end].name for end in ends))
            lsps.append(Lsp(name, tunnel, links, nodes, one.mbps))
    return Split(tunnel, (Share(lsps[0], 1.0, *lsps[1:]),), (), one.mbps) if lsps else None


def _prefix_routes(
    bindings: Sequence[Binding], serving: Mapping[str, Lsp]
) -> tuple[PrefixRoute, ...]:
    """Those bound to these LSPs, and the holes that other prefixes make in them."""
    routes = [
        PrefixRoute(one.prefix, tuple(serving[name] for name in one.lsps if name in serving))
        for one in bindings
    ]
    bound = [ip_network(route.prefix) for route in routes if route.lsps]

    def is_hole(prefix: str) -> bool:
        inner = ip_network(prefix)
        return any(inner.prefixlen > one.prefixlen and inner[0] in one for one in bound)

    return tuple(route for route in routes if route.lsps or is_hole(route.prefix))
