"""Finds other ways for one trunk at a time, within all its limits."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning import packing
from trunkline.dimensioning.kernels.layout import NONE, Traffic
from trunkline.dimensioning.kernels.searching import GAVE_UP, cheapest_total
from trunkline.dimensioning.problem import Problem
from trunkline.model.arrays import Floats, Ints

Path = tuple[int, ...]

_SHUNNED = 1e6
_USED = 2.0
"""How much longer a link looks for each path of the trunk, and each search, that has taken it."""


class Detours:
    """Lengths are hops and metrics in equal parts, so that the paths do not depend on load."""

    def __init__(self, problem: Problem, chosen: Ints) -> None:
        network = problem.network
        self._graph = packing.pack_graph(network, problem.usable)
        self._prices = packing.pack_prices(problem)
        self._length: Floats = 1 + network.metrics / network.metrics.mean()
        self._weight = self._prices.links["slope"]
        self._weight[:] = self._length
        self._tails: list[int] = network.sources.tolist()
        self._targets = problem.trunks.target

        # A group for each trunk, so that the solver's search can serve them one by one.
        evenly = replace(problem, weight=np.ones(len(problem.weight)))
        traffic, order = packing.pack_traffic(evenly, by_class=False)
        places = np.argsort(np.arange(len(problem.trunks))[order])[chosen]
        groups = traffic.groups[np.searchsorted(traffic.groups["last"], places, side="right")]
        groups["first"], groups["last"] = places, places + 1
        self._traffic = Traffic(groups, traffic.trunks, traffic.limits)
        self._group = {trunk: group for group, trunk in enumerate(chosen.tolist())}
        self._tree, self._search = packing.new_search(self._graph, self._traffic)

    def shortest(self, trunk: int, taken: list[Path], shunned: int | None) -> Path | None:
        """It keeps off `shunned` if it can at all, and off the paths `taken` if that is cheap."""
        links = [link for path in taken for link in path]
        np.multiply.at(self._weight, links, _USED)
        if shunned is not None:
            self._weight[shunned] *= _SHUNNED
        group, count = self._group[trunk], len(self._group)
        cheapest_total(
            self._graph, self._prices, self._traffic, self._tree, self._search, group, count
        )
        self._weight[links] = self._length[links]
        return self._found(int(self._targets[trunk]))

    def _found(self, target: int) -> Path | None:
        label, backwards = int(self._search.label[0]), []
        if label == GAVE_UP or self._search.cost[0] == np.inf:
            return None
        if label == NONE:
            parent = self._tree.parent
            while (link := int(parent[target])) != NONE:
                backwards.append(link)
                target = self._tails[link]
        else:
            links, parents = self._search.labels["link"], self._search.labels["parent"]
            while (link := int(links[label])) != NONE:
                backwards.append(link)
                label = parents[label]
        return tuple(reversed(backwards))
