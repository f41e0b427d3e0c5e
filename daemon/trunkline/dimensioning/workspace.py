"""The solver's working memory: who sends how much on which path, and what links cost."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from trunkline.dimensioning import packing
from trunkline.dimensioning.kernels import (
    deviating,
    fitting,
    layout,
    pooling,
    pricing,
    rounding,
    searching,
    sweeping,
)
from trunkline.dimensioning.kernels.deviating import Direction
from trunkline.dimensioning.kernels.layout import NONE, Indices, Pool, Prices, Records
from trunkline.dimensioning.lsps import link_loads
from trunkline.dimensioning.problem import Problem
from trunkline.model.arrays import Floats, Ints
from trunkline.model.plan import Lsps

_SMALLEST_FLOW = np.finfo(np.float64).tiny
# Below this effort, handing half of a pass to a second thread takes longer than it saves.
_WORTH_A_THREAD = 8_000
# The load that links are taken to have at first: that of all demand taking this many hops.
_EVEN_LOAD = 2.0


class Workspace:
    """`trunks` holds the problem's trunks in an order of its own: `number` maps into it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.graph = packing.pack_graph(problem.network, problem.usable)
        self.prices = packing.pack_prices(problem)
        self.terms = self.prices.terms[0]
        self.links, self.shares = self.prices.links, self.prices.shares
        self.traffic, self.order = packing.pack_traffic(problem, self.shares.shape[1] > 0)
        self.trunks = self.traffic.trunks
        count, nodes = len(self.trunks), len(problem.network.nodes)
        self.number = np.empty(count, np.int64)
        self.number[self.order] = np.arange(count)
        self._pool = Pool(
            np.zeros(1, layout.USAGE),
            np.empty(4 * count + 256, layout.PATH),
            np.empty(64 * count + 64 * nodes, np.uint32),
            np.empty(count, np.uint32),
            np.zeros(len(self.links), np.int64),
            np.empty(2 * nodes + 1, np.uint32),
        )
        self._scratch = [packing.new_search(self.graph, self.traffic) for _ in range(2)]
        self._reserved = self.links["load"].copy(), self.shares["load"].copy()
        self.sweep_effort = count + len(self.traffic.groups) * len(self.links) // 8
        """Effort is counted in visits to a trunk. Unlike time, it is the same on every run."""
        self.effort_spent = 0

    def sweep(self) -> None:
        self._pool.usage["active"] = 0
        self.effort_spent += self.sweep_effort
        resume = 0
        while True:
            resume = sweeping.sweep(
                self.graph, self.prices, self.traffic, self._pool, *self._scratch[0], resume
            )
            if resume == NONE:
                return
            self._make_room()

    def settle(self, rounds: int, effort: int, step: float = 1.0) -> None:
        spent = sweeping.settle(self.prices, self.traffic, self._pool, rounds, effort, step)
        self.effort_spent += spent

    def reprice(self) -> None:
        """Call after any change to terms, multipliers or stiffness."""
        pricing.update_prices(self.prices, 0.0)

    def forget_tolls(self) -> None:
        self.links["multiplier"] = self.shares["multiplier"] = 0.0

    def cheapest_total(self, prices: Prices) -> float:
        """What all demand would pay at `prices`. Always two halves, so the sum never varies."""

        def half(which: int) -> float:
            return searching.cheapest_total(
                self.graph, prices, self.traffic, *self._scratch[which], which, 2
            )

        if self.sweep_effort < _WORTH_A_THREAD:
            return half(0) + half(1)
        with ThreadPoolExecutor(1) as helper:
            second = helper.submit(half, 1)
            return half(0) + second.result()

    def global_direction(self) -> tuple[Direction, float, bool]:
        """Also what all demand would pay on its cheapest paths, and whether one of them is new."""
        found_new = False
        while True:
            direction = self._no_direction()
            cheapest, added = deviating.global_direction(
                self.graph, self.prices, self.traffic, self._pool, *self._scratch[0], direction
            )
            found_new |= added > 0
            if cheapest != NONE:
                return direction, cheapest, found_new
            self._make_room()

    def local_direction(self, least_reach: float) -> tuple[Direction, float]:
        direction = self._no_direction()
        reach = deviating.local_direction(
            self.prices, self.traffic, self._pool, direction, least_reach
        )
        return direction, reach

    def move(self, direction: Direction, step: float) -> None:
        deviating.move(self.traffic, self._pool, direction, step)

    def _no_direction(self) -> Direction:
        count = len(self.links)
        return Direction(np.empty(len(self._pool.paths)), np.zeros(count), np.zeros(count))

    def merge_paths(self) -> tuple[int, int]:
        return rounding.merge_paths(self.prices, self.traffic, self._pool)

    def reroute_largest(self, count: int) -> None:
        """Try the `count` dearest paths elsewhere, each as a whole."""
        self._make_room()
        paths, hops, owners = self._copy(np.arange(len(self.trunks)), 0.0, 0)
        real = np.flatnonzero((paths["length"] > 0) & (paths["flow"] > 0))
        if not len(real):
            return
        link_price = self.links["slope"] + self.links["toll"] + self.shares["toll"].sum(axis=1)
        running = np.concatenate([[0.0], np.cumsum(link_price[hops])])
        start = paths["start"][real]
        paid = paths["flow"][real] * (running[start + paths["length"][real]] - running[start])
        chosen = real[np.argsort(-paid, kind="stable")[:count]]
        groups = self.traffic.groups
        singles = groups[np.searchsorted(groups["last"], owners[chosen], side="right")]
        singles["first"], singles["last"] = owners[chosen], owners[chosen] + 1
        rounding.reroute(
            self.graph, self.prices, self.traffic, self._pool, *self._scratch[0], singles, chosen
        )

    def fit(self, order: Ints, wanted: Floats) -> None:
        fitting.fit(self.prices, self.traffic, self._pool, order, wanted)
        self._install(*self._copy(np.arange(len(self.trunks)), 0.0, 1))
        self._pool.usage["active"] = 0

    def dropped(self) -> tuple[Ints, Floats]:
        """The elastic trunks that leave demand unplaced, and how much."""
        active = self._pool.active[: self._pool.usage[0]["active"]].astype(np.int64)
        paths, _, places = self._copy(active, _SMALLEST_FLOW, 0)
        empty = paths["length"] == 0
        return active[places[empty]], paths["flow"][empty]

    def loads_of(self, trunks: Ints) -> Floats:
        """Per link and lane."""
        paths, hops, places = self._copy(trunks, _SMALLEST_FLOW, 1)
        start = np.append(paths["start"], len(hops))
        lsps = Lsps(trunks[places], paths["flow"], start, hops.view(np.int32))
        return self._lane_loads(lsps, lsps.bandwidth_mbps, lsps.trunk).T

    def place_by_capacity(self) -> None:
        """Give a path to each trunk that has demand and none, and move nothing else.

        Links look dearer as they fill, starting from an even load so that empty ones differ too.
        """
        terms, links = self.terms, self.links
        terms["exponent"] = terms["whole_exponent"] = 2
        terms["scale"] = terms["reference"] = 1.0
        terms["level"] = terms["least_gain"] = 1e300
        terms["floating"], terms["pole"], terms["margin"] = 0, 0.0, -1.0
        self.forget_tolls()
        even = _EVEN_LOAD * self.trunks["demand"].sum() / links["capacity"].sum()
        links["stiffness"] = 1.0
        links["weighted_load"] += even * links["capacity"]
        self.reprice()
        self.sweep()
        links["weighted_load"] -= even * links["capacity"]

    def export(self, with_idle: bool = False) -> Lsps:
        """The paths that carry traffic, by the problem's trunk numbers."""
        paths, hops, owners = self._copy(self.number, 0.0 if with_idle else _SMALLEST_FLOW, 1)
        start = np.append(paths["start"], len(hops))
        return Lsps(owners, paths["flow"].copy(), start, hops.view(np.int32))

    def adopt(self, lsps: Lsps) -> None:
        """Replace all paths by `lsps`, which must add up to the demand of each trunk they serve."""
        paths = np.empty(len(lsps), layout.PATH)
        paths["flow"], paths["start"] = lsps.bandwidth_mbps, lsps.start[:-1]
        paths["length"] = np.diff(lsps.start)
        owners = self.number[lsps.trunk]
        self._install(paths, lsps.links.view(np.uint32), owners)
        self._pool.usage["active"] = 0
        loads = self._lane_loads(lsps, lsps.bandwidth_mbps, owners)
        self.links["load"] = self._reserved[0] + loads.sum(axis=0)
        self.shares["load"] = self._reserved[1] + loads.T
        if (self.problem.weight != 1).any():
            weighted = lsps.bandwidth_mbps * self.problem.weight[lsps.trunk]
            loads = self._lane_loads(lsps, weighted, owners)
        self.links["weighted_load"] = self.problem.reserved_weighted + loads.sum(axis=0)

    def _lane_loads(self, lsps: Lsps, flow: Floats, owners: Ints) -> Floats:
        lane = self.trunks["lane"][owners].astype(np.int64)
        return link_loads(lsps, flow, lane, (max(self.shares.shape[1], 1), len(self.links)))

    def _copy(self, order: Ints, flow: float, length: int) -> tuple[Records, Indices, Ints]:
        usage = self._pool.usage[0]
        paths, owners = np.empty(usage["paths"], layout.PATH), np.empty(usage["paths"], np.int64)
        hops = np.empty(usage["hops"], np.uint32)
        count, written = pooling.copy_paths(
            self.trunks, self._pool, order, flow, length, paths, hops, owners
        )
        return paths[:count], hops[:written], owners[:count]

    def _make_room(self) -> None:
        self._install(*self._copy(np.arange(len(self.trunks)), 0.0, 0))

    def _install(self, paths: Records, hops: Indices, owners: Ints) -> None:
        """Refill the pool, at most half full. A trunk's paths must be next to each other."""
        pool, spare = self._pool, 2 * len(self.graph.out_start)
        if 2 * len(paths) + spare > len(pool.paths):
            pool = pool._replace(paths=np.empty(3 * len(paths) + spare, layout.PATH))
        if 2 * len(hops) + spare > len(pool.hops):
            pool = pool._replace(hops=np.empty(3 * len(hops) + spare, np.uint32))
        firsts = np.flatnonzero(np.diff(owners, prepend=NONE))
        pool.paths[: len(paths)], pool.hops[: len(hops)] = paths, hops
        following = np.arange(1, len(paths) + 1)
        following[firsts - 1] = NONE
        pool.paths["next"][: len(paths)] = following
        self.trunks["first_path"] = NONE
        self.trunks["first_path"][owners[firsts]] = firsts
        pool.usage["paths"], pool.usage["hops"] = len(paths), len(hops)
        self._pool = pool
