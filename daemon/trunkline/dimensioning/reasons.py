"""Says in words why demand is unplaced."""

from collections.abc import Callable
from functools import cache

import numpy as np

from trunkline.dimensioning import packing
from trunkline.dimensioning.kernels.spreading import distances_from
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.solver import Solution
from trunkline.model.arrays import Bools, Floats
from trunkline.model.units import format_delay, format_percent

_LINKS_NAMED = 4


def explain_unplaced(problem: Problem, solution: Solution, up: Bools) -> dict[int, str]:
    reasons = _pathless_reasons(problem, solution.pathless, up) if solution.pathless.any() else {}
    links = problem.network.links

    @cache
    def no_room(blocked: tuple[int, ...]) -> str:
        if not blocked:
            return "no room on any allowed path"
        more = f" and {len(blocked) - _LINKS_NAMED} more" if len(blocked) > _LINKS_NAMED else ""
        return f"no room on {', '.join(links[link].id for link in blocked[:_LINKS_NAMED])}{more}"

    for trunk in np.flatnonzero((solution.unplaced > 0) & ~solution.pathless).tolist():
        reasons[trunk] = no_room(solution.cuts.blocked_on.get(trunk, ()))
        if trunk in solution.cuts.for_max_paths:
            reasons[trunk] += f" with MaxPaths {problem.max_paths[trunk]}"
    return reasons


def _pathless_reasons(problem: Problem, pathless: Bools, up: Bools) -> dict[int, str]:
    network, trunks = problem.network, problem.trunks
    graph = packing.pack_graph(network, problem.usable)
    tree = packing.new_tree(graph)
    ones = np.ones(len(up))
    lengths = {"hop count": ones, "delay": graph.delay, "loss": graph.loss}
    masks = [*problem.usable, up & (network.capacities > 0), network.capacities > 0, ones > 0]
    working, with_capacity, everything = -3, -2, -1

    @cache
    def lowest(source: int, mask: int, measure: str = "hop count") -> Floats:
        tree.weight[:] = np.where(masks[mask], lengths[measure], np.inf)
        distances_from(graph, tree, source)
        return tree.distance.copy()

    def reason(trunk: int) -> str:
        source, target, mask = (
            int(column[trunk]) for column in (trunks.source, trunks.target, problem.mask)
        )
        traffic_class = trunks.classes[trunks.traffic_class[trunk]]
        for links, words in (
            (everything, "the network has no path to the egress"),
            (with_capacity, "every path has a link without capacity"),
            (working, "every path has a link that is down"),
            (
                mask,
                f"every path has a link that is closed to {traffic_class}",
            ),
        ):
            if lowest(source, links)[target] == np.inf:
                return words
        limits: tuple[tuple[str, float, Callable[[float], str]], ...] = (
            ("hop count", trunks.max_hops[trunk], "{:g}".format),
            ("delay", trunks.max_delay_ms[trunk], format_delay),
            ("loss", trunks.max_loss[trunk], format_percent),
        )
        limits = tuple(limit for limit in limits if limit[1] < np.inf)
        for measure, limit, show in limits:
            best = float(lowest(source, mask, measure)[target])
            best = -float(np.expm1(-best)) if measure == "loss" else best
            if best > limit:
                return f"the lowest {measure} is {show(best)}; the demand allows {show(limit)}"
        together = " and ".join(f"{measure} {show(limit)}" for measure, limit, show in limits)
        return f"no path was found that keeps to {together} at once"

    return {trunk: reason(trunk) for trunk in np.flatnonzero(pathless).tolist()}
