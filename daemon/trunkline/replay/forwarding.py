"""What the routers do with one sample's traffic, given the routing in force."""

from dataclasses import dataclass, replace

import numpy as np

from trunkline.dimensioning.baseline import baseline_loads
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.demands import Trunks
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.routing import Routing
from trunkline.model.trunk_keys import keys_of, places, trunks_named


@dataclass(frozen=True, eq=False)
class Carried:
    """Offered rates: a link that is overloaded still passes everything on."""

    link_mbps: Floats
    class_mbps: Floats
    """Per link and class of the configuration."""
    lost_mbps: float
    """What has no path at all."""


class Forwarding:
    """The trunks of a series, on the trunks of one configuration."""

    def __init__(self, network: Network, keys: tuple[TrunkKey, ...], planned: Trunks) -> None:
        self._network, self._planned = network, planned
        self._offered = trunks_named(network, keys, np.zeros(len(keys)))
        self.planned_keys = keys_of(network, planned)
        self._place = places(self.planned_keys, keys)
        self._reached: dict[tuple[int, bytes], Bools] = {}

    def planned_rates(self, mbps: Floats) -> Floats:
        """Per trunk of the configuration. One that the series lacks carries nothing."""
        return np.where(self._place >= 0, mbps[self._place], 0.0)

    def unplanned(self, mbps: Floats) -> Ints:
        """The trunks of the series that have traffic, and that the configuration lacks."""
        lacking = mbps > 0
        lacking[self._place[self._place >= 0]] = False
        return np.flatnonzero(lacking)

    def above(self, mbps: Floats, reserved: Floats) -> float:
        """The traffic that exceeds what is `reserved` for its trunk of the configuration."""
        excess = np.maximum(self.planned_rates(mbps) - reserved, 0.0)
        return float(excess.sum() + mbps[self.unplanned(mbps)].sum())

    def carry(self, mbps: Floats, routing: Routing, up: Bools) -> Carried:
        """Traffic fails over within its trunk, or else takes the IGP's paths, or else is lost."""
        planned, owner = self._planned, routing.paths.trunk
        share = routing.share if up.all() else routing.surviving_share(~up)
        surviving = np.bincount(owner, share, len(planned))
        class_mbps = replace(routing, share=share).class_loads(
            self.planned_rates(mbps), planned.traffic_class, (len(planned.classes), len(up))
        )
        link_mbps = class_mbps.sum(axis=0)

        astray = mbps > 0
        astray[self._place[(self._place >= 0) & (surviving > 0)]] = False
        offered = self._offered
        for kind in np.unique(offered.traffic_class[astray]).tolist():
            own = np.where(astray & (offered.traffic_class == kind), mbps, 0.0)
            load = baseline_loads(self._network, offered, own, up)
            link_mbps += load
            if offered.classes[kind] in planned.classes:
                class_mbps[planned.classes.index(offered.classes[kind])] += load
        rows = np.flatnonzero(astray)
        return Carried(link_mbps, class_mbps, float(mbps[rows][self._cut_off(rows, up)].sum()))

    def _cut_off(self, rows: Ints, up: Bools) -> Bools:
        source, target = self._offered.source[rows], self._offered.target[rows]
        cut = np.zeros(len(rows), bool)
        for node in np.unique(source).tolist():
            cut[source == node] = ~self._reach(node, up)[target[source == node]]
        return cut

    def _reach(self, node: int, up: Bools) -> Bools:
        key, network = (node, np.flatnonzero(~up).tobytes()), self._network
        if key not in self._reached:
            reached = self._reached[key] = np.arange(len(network.nodes)) == node
            while (onward := up & reached[network.sources] & ~reached[network.targets]).any():
                reached[network.targets[onward]] = True
        return self._reached[key]
