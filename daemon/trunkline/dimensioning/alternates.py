"""Alternates: paths without bandwidth, among which route management can shift a trunk."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from trunkline.dimensioning.detours import Detours, Path
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.requirements import Requirements
from trunkline.dimensioning.run import Run
from trunkline.dimensioning.warm_start import still_valid
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.lsp_tables import from_paths, select
from trunkline.model.plan import NO_LSPS, Lsps

MAX_TRUNKS = 3_000
MAX_SEARCHES = 15_000
FULL_BUDGET_LINKS = 2_000
"""A search takes longer on a network with more links, and both budgets shrink in proportion."""
LONGEST_DETOUR = 6
"""Links more than the trunk's shortest LSP, to get round a link that all its other paths use."""
LONGEST_VARIANT = 3
"""The same for any other alternate."""

_SEARCHES_PER_TRUNK = 16
_HOT = 0.8
"""Links above this part of the highest utilization are the first to get round."""
_LOYALTY = 1.5
"""How much more a trunk counts if it has alternates already."""


def find_alternates(run: Run, requirements: Requirements, in_force: Lsps) -> Lsps:
    """Those `in_force` stay, unless new ones get round more of the hot links."""
    scope, lsps = requirements.directives.rebalanced, run.solution.lsps
    if scope is None or not len(lsps):
        return NO_LSPS
    capacity = run.problem.network.capacities
    utilization = run.problem.network.utilizations(run.load)
    budget = min(FULL_BUDGET_LINKS / len(capacity), 1.0)
    chosen = _that_matter(run, scope, utilization, in_force, max(int(budget * MAX_TRUNKS), 1))
    if not len(chosen):
        return NO_LSPS
    searches = min(max(int(budget * MAX_SEARCHES) // len(chosen), 1), _SEARCHES_PER_TRUNK)
    problem = _strictly(run.problem, requirements, lsps)
    detours, active = Detours(problem, chosen), _by_trunk(lsps, chosen)
    ones = np.ones(len(in_force))
    earlier = _by_trunk(still_valid(replace(in_force, bandwidth_mbps=ones), problem), chosen)
    watched = [set(np.flatnonzero(row).tolist()) for row in scope]
    hot = set(np.flatnonzero(utilization >= _HOT * utilization.max()).tolist())

    owners: list[int] = []
    paths: list[Path] = []
    for trunk in chosen.tolist():
        own, links = active[trunk], watched[problem.trunks.traffic_class[trunk]]
        room = int(problem.max_paths[trunk]) - len(own)
        weak = sorted(_on_all(own) & links, key=lambda x: (x not in hot, capacity[x], x))
        new = _search(detours, trunk, own, weak, room, searches)
        old = [path for path in earlier.get(trunk, ()) if path not in own]
        kept = list(dict.fromkeys(old + new))[: min(max(len(old), len(new)), room)]
        as_good = len(_on_all(own + kept) & links & hot) <= len(_on_all(own + new) & links & hot)
        paths += kept if as_good else new
        owners += [trunk] * (len(paths) - len(owners))
    return from_paths(owners, paths, [0.0] * len(paths))


def standby_loads(problem: Problem, alternates: Lsps) -> Floats:
    """Per class and link, the largest trunk that an alternate could bring."""
    loads, owners = np.zeros(problem.reserved.shape), alternates.trunk
    owners = np.repeat(owners, np.diff(alternates.start))
    queues = problem.trunks.traffic_class[owners], alternates.links
    np.maximum.at(loads, queues, problem.demand[owners])
    return loads


def _that_matter(run: Run, scope: Bools, utilization: Floats, in_force: Lsps, most: int) -> Ints:
    """The trunks that fill the largest part of a busy link in scope, and may have more paths."""
    problem, lsps = run.problem, run.solution.lsps
    lengths, count = np.diff(lsps.start), len(problem.trunks)
    owners, links = np.repeat(lsps.trunk, lengths), lsps.links
    parts = np.repeat(lsps.bandwidth_mbps, lengths) / problem.network.capacities[links]
    parts *= utilization[links] * scope[problem.trunks.traffic_class[owners], links]
    weight = np.bincount(lsps.trunk, np.maximum.reduceat(parts, lsps.start[:-1]), count)
    loyalty = np.ones(count)
    loyalty[in_force.trunk] = _LOYALTY
    has_room = np.bincount(lsps.trunk, minlength=count) < problem.max_paths
    eligible = np.flatnonzero(has_room & (weight > 0))
    return np.sort(eligible[np.argsort(-(weight * loyalty)[eligible], kind="stable")[:most]])


def _strictly(problem: Problem, requirements: Requirements, lsps: Lsps) -> Problem:
    """With a limit on detours, and the real delay and loss even under a hop estimate."""
    fewest = np.full(len(problem.trunks), np.inf)
    np.minimum.at(fewest, lsps.trunk, np.diff(lsps.start).astype(float))
    _, delay, loss = requirements.metrics
    trunks = replace(
        problem.trunks,
        max_hops=np.minimum(problem.trunks.max_hops, fewest + LONGEST_DETOUR),
        max_delay_ms=delay.limit,
        max_loss=np.where(np.isfinite(loss.limit), -np.expm1(-loss.limit), np.inf),
    )
    return replace(problem, trunks=trunks)


def _search(
    detours: Detours, trunk: int, own: list[Path], weak: list[int], room: int, searches: int
) -> list[Path]:
    """First round each of the `weak` links in turn, and then ever further from the known paths."""
    found: list[Path] = []
    taken, longest, untried = list(own), min(map(len, own)) + LONGEST_VARIANT, iter(weak)
    for _ in range(searches):
        unavoidable = _on_all(own + found)
        shunned = next((link for link in untried if link in unavoidable), None)
        path = detours.shortest(trunk, taken, shunned)
        if path is None:
            break
        taken.append(path)
        gets_round = not unavoidable.issubset(path)
        if path not in own and path not in found and (gets_round or len(path) <= longest):
            found.append(path)
            if len(found) == room:
                break
    return found


def _on_all(paths: Iterable[Path]) -> set[int]:
    first, *others = paths
    return set(first).intersection(*others)


def _by_trunk(lsps: Lsps, trunks: Ints) -> dict[int, list[Path]]:
    own = select(lsps, np.flatnonzero(np.isin(lsps.trunk, trunks)))
    paths: dict[int, list[Path]] = {}
    for index, trunk in enumerate(own.trunk.tolist()):
        paths.setdefault(trunk, []).append(tuple(own.path(index).tolist()))
    return paths
