"""Explicit LSPs, which take their bandwidth before anything is optimized."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from trunkline.dimensioning.packing import LENIENCE
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.requirements import Requirements
from trunkline.model import lsp_tables
from trunkline.model.arrays import Bools
from trunkline.model.directives import ExplicitLsp
from trunkline.model.plan import NO_LSPS, Lsps
from trunkline.model.units import format_bandwidth


@dataclass(frozen=True, eq=False)
class Pinned:
    rest: Problem
    """What is left to optimize around the explicit LSPs."""
    lsps: Lsps
    failures: dict[str, str]
    """Why, for each rule with an LSP that could not be set up."""


class _Refusal(Exception):
    pass


def pin(problem: Problem, requirements: Requirements, up: Bools) -> Pinned:
    requests = requirements.directives.explicit_lsps
    if not requests:
        return Pinned(problem, NO_LSPS, {})
    rest = replace(
        problem,
        demand=problem.demand.copy(),
        max_paths=problem.max_paths.copy(),
        reserved=problem.reserved.copy(),
        reserved_weighted=problem.reserved_weighted.copy(),
    )
    working = problem.network.queues(problem.trunks.classes) & up
    granted: dict[tuple[int, str, tuple[int, ...]], float] = {}
    failures: dict[str, str] = {}
    for request in requests:
        trunk, bandwidth = request.trunk, request.bandwidth_mbps
        try:
            _check_trunk(rest, request)
            path = [_choose_link(rest, working, request, *hop) for hop in pairwise(request.nodes)]
            if breach := requirements.breach(trunk, path):
                raise _Refusal(breach)
        except _Refusal as refusal:
            failures.setdefault(request.rule, str(refusal))
            continue
        left = rest.demand[trunk] - bandwidth
        rest.demand[trunk] = left if left > problem.demand[trunk] * (LENIENCE - 1) else 0.0
        # The rest of the trunk keeps one path, however many are pinned.
        rest.max_paths[trunk] = max(rest.max_paths[trunk] - 1, 1)
        rest.reserved[problem.trunks.traffic_class[trunk], path] += bandwidth
        rest.reserved_weighted[path] += bandwidth * problem.weight[trunk]
        key = trunk, request.rule, tuple(path)
        granted[key] = granted.get(key, 0.0) + bandwidth
    keys = sorted(granted, key=lambda key: key[0])
    table = lsp_tables.from_paths(
        [key[0] for key in keys], [key[2] for key in keys], [granted[key] for key in keys]
    )
    return Pinned(rest, replace(table, rules=dict(enumerate(key[1] for key in keys))), failures)


def _check_trunk(problem: Problem, request: ExplicitLsp) -> None:
    left = float(problem.demand[request.trunk])
    if request.bandwidth_mbps > left * LENIENCE:
        raise _Refusal(
            f"the trunk has only {format_bandwidth(left)} for an LSP of"
            f" {format_bandwidth(request.bandwidth_mbps)}"
        )


def _room(problem: Problem, traffic_class: int, link: int) -> float:
    held = np.maximum(problem.reserved[:, link], problem.class_min[:, link])
    free = problem.network.capacities[link] - (held.sum() - held[traffic_class])
    limit = min(free, problem.class_max[traffic_class, link])
    return max(float(limit - problem.reserved[traffic_class, link]), 0.0)


def _choose_link(
    problem: Problem, working: Bools, request: ExplicitLsp, tail: int, head: int
) -> int:
    """Of parallel links, the first one that has room."""
    network, traffic_class = problem.network, int(problem.trunks.traffic_class[request.trunk])
    parallel = [link for link in network.links_between(tail, head) if working[traffic_class, link]]
    if not parallel:
        hop = f"{network.nodes[tail].name}->{network.nodes[head].name}"
        raise _Refusal(f"the path is broken: {hop} is down, drained or closed to this class")
    for avoided in request.avoids:
        parallel = [link for link in parallel if link not in avoided.links]
        if not parallel:
            raise _Refusal(f"the path uses {avoided.what}, which rule {avoided.rule} avoids")
    rooms = {link: _room(problem, traffic_class, link) for link in parallel}
    for link, room in rooms.items():
        if request.bandwidth_mbps <= room * LENIENCE:
            return link
    widest = max(rooms, key=rooms.__getitem__)
    raise _Refusal(
        f"{network.links[widest].id} has only {format_bandwidth(rooms[widest])} free for an LSP of"
        f" {format_bandwidth(request.bandwidth_mbps)}"
    )
