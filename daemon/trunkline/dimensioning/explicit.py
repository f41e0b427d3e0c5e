"""Explicit LSPs, which take their bandwidth before anything is optimized."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from trunkline.dimensioning import lsps as lsp_tables
from trunkline.dimensioning.packing import LENIENCE, additive_loss
from trunkline.dimensioning.problem import Problem
from trunkline.model.directives import ExplicitLsp
from trunkline.model.plan import Lsps
from trunkline.model.units import format_bandwidth, format_delay, format_percent


@dataclass(frozen=True, eq=False)
class Pinned:
    rest: Problem
    """What is left to optimize around the explicit LSPs."""
    lsps: Lsps
    failures: dict[str, str]
    """Why, for each rule with an LSP that could not be set up."""


class _Refusal(Exception):
    pass


def pin(problem: Problem, requests: tuple[ExplicitLsp, ...]) -> Pinned:
    if not requests:
        return Pinned(problem, lsp_tables.NO_LSPS, {})
    rest = replace(
        problem,
        demand=problem.demand.copy(),
        max_paths=problem.max_paths.copy(),
        reserved=problem.reserved.copy(),
        reserved_weighted=problem.reserved_weighted.copy(),
    )
    granted: dict[tuple[int, str, tuple[int, ...]], float] = {}
    failures: dict[str, str] = {}
    for request in requests:
        trunk, bandwidth = request.trunk, request.bandwidth_mbps
        try:
            _check_trunk(rest, request)
            path = [_choose_link(rest, request, *ends) for ends in pairwise(request.nodes)]
            _check_limits(rest, trunk, path)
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


def _choose_link(problem: Problem, request: ExplicitLsp, tail: int, head: int) -> int:
    """Of parallel links, the first one that has room."""
    network, usable = problem.network, problem.usable[problem.mask[request.trunk]]
    traffic_class = int(problem.trunks.traffic_class[request.trunk])
    parallel = network.links_between(tail, head)
    rooms = {link: _room(problem, traffic_class, link) for link in parallel if usable[link]}
    if not rooms:
        hop = f"{network.nodes[tail].name}->{network.nodes[head].name}"
        raise _Refusal(f"the path is broken: {hop} is down or closed to this trunk")
    for link, room in rooms.items():
        if request.bandwidth_mbps <= room * LENIENCE:
            return link
    widest = max(rooms, key=rooms.__getitem__)
    raise _Refusal(
        f"{network.links[widest].id} has only {format_bandwidth(rooms[widest])} free for an LSP of"
        f" {format_bandwidth(request.bandwidth_mbps)}"
    )


def _check_limits(problem: Problem, trunk: int, path: list[int]) -> None:
    network, trunks = problem.network, problem.trunks
    delay = float(network.delays[path].sum())
    loss = -float(np.expm1(-additive_loss(network.losses[path]).sum()))
    for what, value, limit, show in (
        ("hop count", len(path), trunks.max_hops[trunk], "{:g}".format),
        ("delay", delay, trunks.max_delay_ms[trunk], format_delay),
        ("loss", loss, trunks.max_loss[trunk], format_percent),
    ):
        if value > limit * LENIENCE:
            raise _Refusal(f"the path's {what} is {show(value)}; the trunk allows {show(limit)}")
