"""Each configuration of a supposed plan as JSON values. `shapes.py` describes them."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from trunkline.failures.connectivity import Connectivity
from trunkline.model.arrays import Bools, Floats
from trunkline.model.difference import Comparison, Difference
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, Plan

Json = dict[str, Any]

MOST_TRUNKS = 100


@dataclass(frozen=True)
class Outage:
    failed_links: frozenset[str]
    """With those that are down already. Empty if the what-if fails nothing."""
    unused_nodes: frozenset[str]
    scale: float


def details_json(plan: Plan, difference: Difference, outage: Outage) -> list[Json]:
    # A configuration's own counterpart comes first.
    compared = {one.new.name: one for one in reversed(difference.comparisons)}
    return [_details(plan.network, one, compared.get(one.name), outage) for one in plan.periods]


def _details(
    network: Network, period: PeriodPlan, comparison: Comparison | None, outage: Outage
) -> Json:
    # Only now, since the daemon itself must not load the solver.
    from trunkline.failures.aftermath import on_backups

    before: dict[str, Json] = {}
    switched: dict[str, Json] = {}
    backup, was_up = None, np.ones(len(network.links), bool)
    if comparison:
        old_network, old = comparison.networks[0], comparison.old
        before = _uses(old_network, old.links.up, old.links.load)
        was_up = np.array([x.id not in before or before[x.id]["up"] for x in network.links], bool)
        if outage.failed_links:
            failed = np.array([link.id in outage.failed_links for link in old_network.links], bool)
            state, offered, _ = on_backups(old_network, old, failed, outage.scale)
            backup, switched = asdict(state), _uses(old_network, old.links.up & ~failed, offered)
    after = _uses(network, period.links.up, period.links.load)
    left, short = Connectivity(network, period.links.up), np.flatnonzero(period.unplaced_mbps)
    joined = left.joins(period.trunks.source[short], period.trunks.target[short])
    unused = {at for name, at in network.node_index.items() if name in outage.unused_nodes}
    isolated = left.isolated_since(Connectivity(network, was_up), unused)
    return {
        "name": {"old": comparison and comparison.old.name, "new": period.name},
        "rules": list(map(asdict, period.rules)),
        "links": [
            {"id": id_, "old": before.get(id_), "backup": switched.get(id_), "new": after.get(id_)}
            for id_ in after | before
        ],
        "backup": backup,
        "isolated_nodes": [network.nodes[node].name for node in isolated],
        "cut_off_mbps": float(period.unplaced_mbps[short[~joined]].sum()),
        "unplaced": {"total": len(short), "items": _unplaced(network, period)},
    }


def _uses(network: Network, up: Bools, load: Floats) -> dict[str, Json]:
    columns = up.tolist(), load.tolist(), network.utilizations(load).tolist()
    return {
        link.id: {"up": is_up, "load_mbps": mbps, "utilization": share}
        for link, is_up, mbps, share in zip(network.links, *columns, strict=True)
    }


def _unplaced(network: Network, period: PeriodPlan) -> list[Json]:
    trunks, unplaced = period.trunks, period.unplaced_mbps
    largest = np.argsort(-unplaced, kind="stable")[:MOST_TRUNKS]
    return [
        {
            "from": network.nodes[trunks.source[trunk]].name,
            "to": network.nodes[trunks.target[trunk]].name,
            "class": trunks.classes[trunks.traffic_class[trunk]],
            "unplaced_mbps": float(unplaced[trunk]),
            "reason": period.reasons.get(trunk),
        }
        for trunk in largest[unplaced[largest] > 0].tolist()
    ]
