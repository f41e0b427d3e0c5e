"""Fits an earlier routing to a changed problem."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning.packing import LENIENCE, additive_loss
from trunkline.dimensioning.problem import Problem
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.demands import Trunks
from trunkline.model.lsp_tables import merge, path_sums, select
from trunkline.model.network import Network
from trunkline.model.plan import NO_LSPS, Lsps, PeriodPlan


def still_valid(lsps: Lsps, problem: Problem) -> Lsps:
    """The LSPs that their trunks may still use, scaled to add up to each trunk's demand."""
    if not len(lsps):
        return lsps
    keep = allowed(lsps, problem)
    return scaled(lsps if keep.all() else select(lsps, np.flatnonzero(keep)), problem.demand)


def allowed(lsps: Lsps, problem: Problem) -> Bools:
    """Per LSP, whether its trunk may still use it."""
    network, trunks, owner = problem.network, problem.trunks, lsps.trunk
    lengths = np.diff(lsps.start)
    keep: Bools = (lsps.bandwidth_mbps > 0) & (problem.demand[owner] > 0)
    keep &= lengths <= trunks.max_hops[owner]
    if not problem.usable.all():
        usable = problem.usable[np.repeat(problem.mask[owner], lengths), lsps.links]
        keep &= np.logical_and.reduceat(usable, lsps.start[:-1])
    for per_link, limit in (
        (network.delays, trunks.max_delay_ms),
        (additive_loss(network.losses), additive_loss(trunks.max_loss)),
    ):
        if np.isfinite(limit).any():
            keep &= path_sums(lsps, per_link) <= limit[owner] * LENIENCE
    return keep


def scaled(lsps: Lsps, demand: Floats) -> Lsps:
    total = np.bincount(lsps.trunk, lsps.bandwidth_mbps)[lsps.trunk]
    return replace(lsps, bandwidth_mbps=lsps.bandwidth_mbps / total * demand[lsps.trunk])


def carried_over(old_network: Network, old: PeriodPlan, network: Network, trunks: Trunks) -> Lsps:
    """The paths that the solver chose for an earlier plan, in the numbering of other inputs.

    Trunks and links are matched by name. Paths that have lost either are left out. Alternates are
    among them, without bandwidth.
    """
    node = np.array([network.node_index.get(one.name, -1) for one in old_network.nodes], np.int64)
    link = np.array([network.link_index.get(one.id, -1) for one in old_network.links], np.int64)
    numbers = {name: number for number, name in enumerate(trunks.classes)}
    kind = np.array([numbers.get(name, -1) for name in old.trunks.classes], np.int64)
    if not len(old.lsps) or not len(trunks) or not network.links:
        return NO_LSPS
    paths = merge(old.lsps, old.alternates)

    def keys(source: Ints, target: Ints, traffic_class: Ints) -> Ints:
        key = (source * len(network.nodes) + target) * len(numbers) + traffic_class
        return np.where((source < 0) | (target < 0) | (traffic_class < 0), -1, key)

    known = keys(trunks.source, trunks.target, trunks.traffic_class)
    wanted = keys(node[old.trunks.source], node[old.trunks.target], kind[old.trunks.traffic_class])
    order = np.argsort(known)
    found = order[np.searchsorted(known, wanted, sorter=order) % len(known)]
    owner = np.where(known[found] == wanted, found, -1)[paths.trunk]
    same_ends = (network.sources[link] == node[old_network.sources]) & (
        network.targets[link] == node[old_network.targets]
    )
    whole = (owner >= 0) & (path_sums(paths, ((link < 0) | ~same_ends).astype(float)) == 0)
    whole[list(paths.rules)] = False
    renumbered = Lsps(owner, paths.bandwidth_mbps, paths.start, link[paths.links].astype(np.int32))
    kept = np.flatnonzero(whole)
    return select(renumbered, kept[np.argsort(owner[kept], kind="stable")])
