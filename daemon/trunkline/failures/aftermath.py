"""A configuration's figures after a failure."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trunkline.dimensioning.limits import ROUNDING
from trunkline.failures.result import State
from trunkline.model.arrays import Bools, Floats
from trunkline.model.failover import fail_over, hit
from trunkline.model.lsp_tables import select
from trunkline.model.network import Network
from trunkline.model.plan import NO_BACKUPS, Lsps, PeriodPlan

_NOISE = 1e-12


class OnBackups(NamedTuple):
    state: State
    offered_mbps: Floats
    """Per link. It may be above the capacity."""
    affected_mbps: float


def on_backups(network: Network, plan: PeriodPlan, failed: Bools, scale: float = 1) -> OnBackups:
    """The moment after, before any new plan. `scale` multiplies all traffic."""
    up, struck = plan.links.up & ~failed, _only_trunks_on(plan, failed)
    failover = fail_over(struck, failed)
    offered = plan.links.load - _load(network, struck.lsps) + _load(network, failover.paths)
    offered *= scale
    over = offered - network.capacities
    over[over <= ROUNDING * network.capacities] = 0.0
    switched = scale * float((failover.affected_mbps - failover.lost_mbps).sum())
    state = state_after(network, plan, up, offered, scale * failover.lost_mbps, switched, over * up)
    affected = scale * float(failover.affected_mbps.sum())
    return OnBackups(state, np.maximum(offered, 0.0) * up, affected)


def state_after(
    network: Network,
    plan: PeriodPlan,
    up: Bools,
    load: Floats,
    lost: Floats,
    moved: float,
    extra: Floats,
) -> State:
    """`lost` is per trunk, and the other arrays per link."""
    links, capacity, trunks = network.links, network.capacities, plan.trunks
    utilization = np.divide(load, capacity, out=np.zeros(len(load)), where=up & (capacity > 0))
    peak = float(utilization.max())
    busy = peak > ROUNDING
    changed = np.flatnonzero(lost)
    by_class = np.bincount(trunks.traffic_class[changed], lost[changed], len(trunks.classes))
    by_class = np.where(by_class > _NOISE * float(plan.target_mbps.sum()), by_class, 0.0)
    return State(
        peak if busy else 0.0,
        links[int(utilization.argmax())].id if busy else None,
        float(by_class.sum()),
        dict(zip(trunks.classes, by_class.tolist(), strict=True)),
        moved,
        {links[link].id: float(extra[link]) for link in np.flatnonzero(extra)},
    )


def _load(network: Network, lsps: Lsps) -> Floats:
    flow = np.repeat(lsps.bandwidth_mbps, np.diff(lsps.start))
    return np.bincount(lsps.links, flow, len(network.links)).astype(np.float64)


def _only_trunks_on(plan: PeriodPlan, failed: Bools) -> PeriodPlan:
    """The plan with the LSPs and backups of the other trunks left out, which a failure ignores."""
    lsps, backups = plan.lsps, plan.backups
    struck = np.zeros(len(plan.trunks), bool)
    struck[lsps.trunk[hit(lsps, failed)]] = True
    kept, spare = np.flatnonzero(struck[lsps.trunk]), np.flatnonzero(struck[backups.paths.trunk])
    theirs = replace(
        NO_BACKUPS,
        paths=select(backups.paths, spare),
        protects=np.searchsorted(kept, backups.protects[spare]),
    )
    return replace(plan, lsps=select(lsps, kept), backups=theirs)
