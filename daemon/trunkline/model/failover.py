"""Where traffic goes when links fail, before anything is optimized again.

An LSP that is hit moves to its backup. If it has none, or that is hit too, the paths that still
carry its trunk take its traffic in proportion. If there are none, the plan has lost that traffic.
"""

from dataclasses import dataclass, replace

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.lsp_tables import merge, select
from trunkline.model.network import Network
from trunkline.model.plan import Lsps, PeriodPlan


@dataclass(frozen=True, eq=False)
class Failover:
    paths: Lsps
    """The LSPs and backups that carry traffic, and how much. Links may be above capacity."""
    affected_mbps: Floats
    """Per trunk, what was on a failed link."""
    lost_mbps: Floats
    """Per trunk, the part of that for which no path is left. The rest has moved."""


def fail_over(configuration: PeriodPlan, failed: Bools) -> Failover:
    """`failed` has an entry for each one-way link."""
    lsps, backups, trunks = configuration.lsps, configuration.backups, len(configuration.trunks)
    count, dead = len(lsps), hit(lsps, failed)
    flow = switched(
        np.concatenate([lsps.trunk, backups.paths.trunk]),
        np.concatenate([lsps.bandwidth_mbps, np.zeros(len(backups))]),
        np.concatenate([dead, hit(backups.paths, failed)]),
        backups.protects,
        count + np.arange(len(backups)),
    )
    paths = merge(_carrying(lsps, flow[:count]), _carrying(backups.paths, flow[count:]))
    affected = np.bincount(lsps.trunk, lsps.bandwidth_mbps * dead, trunks).astype(np.float64)
    lost = np.where(np.bincount(paths.trunk, minlength=trunks) > 0, 0.0, affected)
    return Failover(paths, affected, lost)


def switched(trunk: Ints, flow: Floats, dead: Bools, protected: Ints, backup: Ints) -> Floats:
    """Each path's flow once the `dead` ones are empty. Path `backup[i]` is for `protected[i]`."""
    after = np.where(dead, 0.0, flow)
    takes_over = dead[protected] & ~dead[backup]
    after[backup[takes_over]] += flow[protected[takes_over]]
    homeless = np.where(dead, flow, 0.0)
    homeless[protected[takes_over]] = 0.0
    extra, carried = np.bincount(trunk, homeless)[trunk], np.bincount(trunk, after)[trunk]
    return after + extra * np.divide(after, carried, out=np.zeros(len(after)), where=after > 0)


def hit(paths: Lsps, failed: Bools) -> Bools:
    """Per path, whether it uses a failed link."""
    dead = np.zeros(len(paths), bool)
    failed_hops = np.flatnonzero(failed.take(paths.links))
    dead[np.searchsorted(paths.start, failed_hops, side="right") - 1] = True
    return dead


def circuits(network: Network) -> Ints:
    """Per link, the first of its two directions, which fail together.

    Among parallel links, the second from A to B goes with the second from B to A.
    """
    first = np.arange(len(network.links))
    for ends in {(link.source, link.target) for link in network.links}:
        forth, back = network.links_between(*ends), network.links_between(*ends[::-1])
        for one, other in zip(forth, back, strict=False):
            first[one] = min(one, other)
    return first


def _carrying(paths: Lsps, flow: Floats) -> Lsps:
    return select(replace(paths, bandwidth_mbps=flow), np.flatnonzero(flow > 0))
