"""Says in words why demand is unplaced."""

from functools import cache, cached_property, lru_cache

import numpy as np

from trunkline.dimensioning import packing
from trunkline.dimensioning.formulation import allotted
from trunkline.dimensioning.kernels.spreading import distances_from
from trunkline.dimensioning.requirements import Metric, Requirements, above
from trunkline.dimensioning.run import Run
from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import NO_RULE, Avoidance
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import first_few

_MOST_NAMED = 4
_FULL = 1 - 1e-4


def explain_unplaced(run: Run, requirements: Requirements) -> dict[int, str]:
    problem, solution = run.problem, run.solution
    pathless = np.flatnonzero(solution.pathless).tolist()
    reasons = dict(zip(pathless, map(_NoPath(run, requirements).why, pathless), strict=True))

    @cache
    def no_room(blocked: tuple[int, ...], traffic_class: int) -> tuple[str, str]:
        if not blocked:
            return "no room on any allowed path", ""
        allocations = (_allocation(run, requirements, traffic_class, link) for link in blocked)
        links = first_few((problem.network.links[link].id for link in blocked), _MOST_NAMED)
        return f"no room on {links}", next(filter(None, allocations), "")

    for trunk in np.flatnonzero((solution.unplaced > 0) & ~solution.pathless).tolist():
        blocked = solution.cuts.blocked_on.get(trunk, ())
        where, allocation = no_room(blocked, int(problem.trunks.traffic_class[trunk]))
        if trunk in solution.cuts.for_max_paths:
            where += f" with MaxPaths {problem.max_paths[trunk]}"
        reasons[trunk] = f"{where}; {allocation}" if allocation else where
    return reasons


def _allocation(run: Run, requirements: Requirements, traffic_class: int, link: int) -> str:
    """The Allocate rule that keeps the class from using more of the link, if one does."""
    directives, classes = requirements.directives, run.problem.trunks.classes
    load, where = run.class_load[:, link], run.problem.network.links[link].id
    most, rule = (column[traffic_class, link] for column in directives.class_max)
    if rule != NO_RULE and load[traffic_class] >= most * _FULL:
        amount = f"{classes[traffic_class]} {format_bandwidth(float(most))}"
        return f"rule {directives.outcomes[rule].name} allows {amount} on {where}"
    least, rules = (column[:, link] for column in directives.class_min)
    for other in np.flatnonzero((load < least * _FULL) & (rules != NO_RULE)).tolist():
        if other != traffic_class:
            amount = f"{format_bandwidth(float(least[other]))} of {where} for {classes[other]}"
            return f"rule {directives.outcomes[rules[other]].name} keeps {amount}"
    return ""


class _NoPath:
    """Closes links in stages, and blames the first stage that leaves a trunk without a path."""

    def __init__(self, run: Run, requirements: Requirements) -> None:
        self._run, self._requirements = run, requirements
        self._graph = packing.pack_graph(run.problem.network, run.problem.usable)
        self._tree = packing.new_tree(self._graph)
        self._stages = cache(self._stages_of)
        self._distances = lru_cache(maxsize=256)(self._distances_over)

    def why(self, trunk: int) -> str:
        problem, avoids = self._run.problem, self._requirements.directives.avoids
        stages = self._stages(int(problem.trunks.traffic_class[trunk]))
        for links, words in stages:
            if self._lowest(trunk, links) == np.inf:
                return self._cut_off(trunk) or words
        unavoided, usable = stages[-1][0], problem.usable[problem.mask[trunk]]
        avoided = avoids.options[avoids.choice[trunk]]
        if self._lowest(trunk, usable) == np.inf:
            culprits = self._culprits(trunk, unavoided, avoided, None, np.finfo(float).max)
            return f"every path uses something that is avoided: {culprits}"
        limits = list(self._requirements.routing_limits(trunk))
        for metric, limit, allows in limits:
            kept, best = limit * packing.LENIENCE, self._lowest(trunk, usable, metric)
            if best <= kept:
                continue
            words = f"the lowest {metric.name} is {above(metric, best, limit)}; {allows}"
            if avoided and self._lowest(trunk, unavoided, metric) <= kept:
                culprits = self._culprits(trunk, unavoided, avoided, metric, kept)
                words += f"; a better path uses something that is avoided: {culprits}"
            return words
        together = " and ".join(f"{metric.name} ({allows})" for metric, _, allows in limits)
        return f"no path was found that keeps to the limits on {together} at once"

    def _cut_off(self, trunk: int) -> str | None:
        trunks, network = self._run.problem.trunks, self._run.problem.network
        for node in trunks.source[trunk], trunks.target[trunk]:
            if self._is_cut_off[node]:
                name = network.nodes[node].name
                return f"node {name} is cut off: all its links are down or drained"
        return None

    @cached_property
    def _is_cut_off(self) -> Bools:
        network = self._run.problem.network
        ends, cut_off = (
            np.stack([network.sources, network.targets]),
            np.zeros(len(network.nodes), bool),
        )
        cut_off[ends] = True
        cut_off[ends[:, self._run.up]] = False
        return cut_off

    def _culprits(
        self,
        trunk: int,
        links: Bools,
        avoided: tuple[Avoidance, ...],
        metric: Metric | None,
        limit: float,
    ) -> str:
        """One avoidance that is enough to rule out every path, or else all of them."""
        for one in avoided[: 2 * _MOST_NAMED] if len(avoided) > 1 else ():
            left = links.copy()
            left[one.links] = False
            if self._lowest(trunk, left, metric) > limit:
                avoided = (one,)
                break
        return first_few((f"{one.what} (rule {one.rule})" for one in avoided), _MOST_NAMED)

    def _stages_of(self, traffic_class: int) -> list[tuple[Bools, str]]:
        problem, directives = self._run.problem, self._requirements.directives
        network, name = problem.network, problem.trunks.classes[traffic_class]
        working = (network.capacities > 0) & self._run.up
        queued = working & network.queues((name,))[0]
        allowed = queued & allotted(network, directives)[traffic_class]
        closed = np.flatnonzero(queued & ~allowed)[:1].tolist()
        example = "".join(
            _allocation(self._run, self._requirements, traffic_class, x) for x in closed
        )
        return [
            (np.ones(len(working), bool), "the network has no path to the egress"),
            (network.capacities > 0, "every path has a link without capacity"),
            (working, "every path has a link that is down or drained"),
            (queued, f"every path has a link that is closed to {name}"),
            (allowed, f"every path has a link with no share for {name}; {example}".rstrip("; ")),
        ]

    def _lowest(self, trunk: int, links: Bools, metric: Metric | None = None) -> float:
        trunks, name = self._run.problem.trunks, (metric or self._requirements.metrics[0]).name
        distances = self._distances(int(trunks.source[trunk]), links.tobytes(), name)
        return float(distances[trunks.target[trunk]])

    def _distances_over(self, source: int, links: bytes, name: str) -> Floats:
        lengths = next(one.per_link for one in self._requirements.metrics if one.name == name)
        self._tree.weight[:] = np.where(np.frombuffer(links, bool), lengths, np.inf)
        distances_from(self._graph, self._tree, source)
        return self._tree.distance.copy()
