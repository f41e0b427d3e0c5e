"""A workspace in which most traffic is held on its old paths, and the rest is free to move."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning.kernels import searching
from trunkline.dimensioning.kernels.layout import NONE
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.lsp_tables import merge, path_sums, select
from trunkline.model.plan import NO_LSPS, Lsps


class Holding(Workspace):
    """Held traffic counts as load and is not in the pool, so no step can move it.

    `old` adds up to the demand of each trunk that it serves. Its `broken` LSPs hold nothing.
    """

    def __init__(self, problem: Problem, old: Lsps, broken: Bools) -> None:
        super().__init__(problem)
        self.old, self.held = old, np.where(broken, 0.0, old.bandwidth_mbps)
        self._groups, self._owners = self.traffic.groups, self.number[old.trunk]
        self._set_free(NO_LSPS)

    def place_homeless(self) -> Bools:
        """Puts what is not held on short paths. Returns the trunks that have none."""
        trunks = self.trunks
        demand = trunks["demand"].copy()
        homeless = demand - np.bincount(self._owners, self.held, len(trunks))
        waiting = homeless > 1e-12 * demand
        self._thaw(waiting)
        trunks["demand"] = homeless
        self.place_by_capacity()
        pathless: Bools = waiting & (trunks["first_path"] == NONE)
        trunks["demand"] = np.where(pathless, 0.0, demand)
        return pathless[self.number]

    def release(self, lsps: Ints, amounts: Floats) -> None:
        """Frees about this much of each old LSP: all of it, where a part would not be lawful."""
        free, trunk, held = self.export(), self.old.trunk[lsps], self.held[lsps]
        crumb = np.maximum(
            self.terms["crumb_share"] * self.problem.demand[trunk], self.terms["crumb_size"]
        )
        room = self.trunks["max_paths"][self.number] - self._count(free.trunk) - self._count(trunk)
        amounts = np.maximum(amounts, crumb)
        amounts = np.where((held - amounts < crumb) | (room[trunk] < 0), held, amounts)
        self.held[lsps] -= amounts
        order = np.argsort(lsps)
        freed = replace(select(self.old, lsps[order]), bandwidth_mbps=amounts[order])
        self._set_free(_without_twins(merge(free, freed)))

    def savings(self) -> Floats:
        """Per old LSP, what its first Mbit/s would save on the cheapest path, at today's prices."""
        cheapest, everyone = np.empty(len(self.trunks)), self.traffic._replace(groups=self._groups)
        tree, search = self._scratch[0]
        for index, (first, last) in enumerate(self._groups[["first", "last"]].tolist()):
            searching.cheapest_total(
                self.graph, self.prices, everyone, tree, search, index, len(self._groups)
            )
            cheapest[first:last] = search.cost[: last - first]
        saved: Floats = path_prices(self, self.old) - cheapest[self._owners]
        return saved

    def touched(self) -> Bools:
        """The trunks of which something is free to move."""
        thawed: Bools = self.trunks["frozen"][self.number] == 0
        return thawed

    def routing(self, whole: bool = True) -> Lsps:
        """Held and free traffic together: of all trunks, or only of the touched ones."""
        held, touched = replace(self.old, bandwidth_mbps=self.held), self.touched()[self.old.trunk]
        beside_free = select(held, np.flatnonzero(touched & (self.held > 0)))
        changed = _without_twins(merge(beside_free, self.export()))
        if not whole:
            return changed
        return merge(select(held, np.flatnonzero(~touched & (self.held > 0))), changed)

    def _count(self, trunks: Ints) -> Ints:
        return np.bincount(trunks, minlength=len(self.trunks))

    def _set_free(self, free: Lsps) -> None:
        self.adopt(free)
        loads = self._lane_loads(self.old, self.held, self._owners)
        self.links["load"] += loads.sum(axis=0)
        self.shares["load"] += loads.T
        if (self.problem.weight != 1).any():
            weighted = self.held * self.problem.weight[self.old.trunk]
            loads = self._lane_loads(self.old, weighted, self._owners)
        self.links["weighted_load"] += loads.sum(axis=0)
        spare = self.problem.max_paths[self.order] - self._count(self._owners[self.held > 0])
        self.trunks["max_paths"] = np.minimum(spare, np.iinfo(np.int32).max)
        self._thaw(self.trunks["first_path"] != NONE)

    def _thaw(self, moving: Bools) -> None:
        """Only the groups of these trunks need a tree."""
        self.trunks["frozen"] = ~moving
        groups = self._groups[np.logical_or.reduceat(moving, self._groups["first"])]
        self.traffic = self.traffic._replace(groups=groups)


def path_prices(work: Workspace, lsps: Lsps) -> Floats:
    """Per LSP and Mbit/s."""
    problem, links = work.problem, work.links
    price: Floats = problem.weight[lsps.trunk] * path_sums(lsps, links["slope"])
    price += path_sums(lsps, links["toll"])
    for lane, tolls in enumerate(work.shares["toll"].T):
        if tolls.any():
            price += (problem.trunks.traffic_class[lsps.trunk] == lane) * path_sums(lsps, tolls)
    return price


def path_numbers(lsps: Lsps) -> Ints:
    """Per LSP, the first one with the same trunk and links, known by a sum of 64-bit keys."""
    if not len(lsps):
        return lsps.trunk
    link_keys = np.random.PCG64(0).random_raw(int(lsps.links.max()) + 1)
    keys = np.add.reduceat(link_keys[lsps.links], lsps.start[:-1]) + lsps.trunk.astype(np.uint64)
    _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
    return first[kind]


def _without_twins(lsps: Lsps) -> Lsps:
    flow = np.bincount(path_numbers(lsps), lsps.bandwidth_mbps, len(lsps)).astype(np.float64)
    return select(replace(lsps, bandwidth_mbps=flow), np.flatnonzero(flow > 0))
