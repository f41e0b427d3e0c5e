"""After links have gone: reroutes the traffic that was on them, and as little else as will do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from trunkline.dimensioning import limits, solver
from trunkline.dimensioning.consolidation import CRUMB_SHARES, forbid_crumbs
from trunkline.dimensioning.descent import OnRound, Standing, rounds, standing
from trunkline.dimensioning.holding import Holding
from trunkline.dimensioning.objectives import INFINITE
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.warm_start import allowed, scaled
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Bools, Floats
from trunkline.model.configuration import Configuration
from trunkline.model.directives import Settings
from trunkline.model.lsp_tables import select
from trunkline.model.network import Network
from trunkline.model.plan import Lsps

FAILURE_TOLERANCE = 0.01
"""While a link is down, the last 1% of the objective is not worth moving traffic that works."""

PROOF_SHARE = 0.25
"""The part of the tolerance that the proof may use up. The rest is the room for staying put."""

_STAGES, _ROUNDS = 40, 6
# The first stages release just what the prices call for. Later ones release ever more.
_EXACT_STAGES, _GROWTH = 8, 1.4
# Savings that are this close count as equal, and then the largest LSP goes first.
_ALIKE = 0.05
# The parts of the tolerance by which to aim below it, and that a round must gain to be repeated.
_AIM, _PROGRESS = 0.05, 0.02
_PRECISION = 0.1


def with_leeway(network: Network, configuration: Configuration, least: float = 0) -> Configuration:
    """Widens the tolerance for staying close, to `least` or for a failure, unless it is stated."""
    directives = configuration.directives
    down = {network.links[index].id for index in np.flatnonzero(~configuration.up)}
    leeway = least if down <= configuration.situation.drained else max(least, FAILURE_TOLERANCE)
    steps = (step for rule in directives.result_rules for step in rule.adjustments)
    stated = directives.settings.tolerance_is_set or any(x.setting == "tolerance" for x in steps)
    if stated or not leeway:
        return configuration
    settings = replace(directives.settings, leeway=leeway)
    return replace(configuration, directives=replace(directives, settings=settings))


def lost_paths(problem: Problem, old: Lsps) -> bool:
    """Whether traffic that is still wanted has to leave one of these paths."""
    return bool((~allowed(old, problem) & (problem.demand[old.trunk] > 0)).any())


def fitted(problem: Problem, old: Lsps) -> tuple[Lsps, Bools]:
    """`old` scaled to the demand, and which of it cannot stay."""
    old = select(old, np.flatnonzero(problem.demand[old.trunk] > 0))
    too_many = np.bincount(old.trunk, minlength=len(problem.demand)) > problem.max_paths
    return scaled(old, problem.demand), ~allowed(old, problem) | too_many[old.trunk]


@dataclass(frozen=True, eq=False)
class Proof:
    """The objective of these loads, over 1 + `gap`, is a lower bound. Goals differ in units."""

    load: Floats
    weighted_load: Floats
    gap: float

    @staticmethod
    def of(work: Workspace, gap: float) -> "Proof":
        return Proof(work.links["load"].copy(), work.links["weighted_load"].copy(), gap)


class Rerouting:
    """Begins with the traffic of the `broken` LSPs on new paths, and all else where it was."""

    def __init__(self, problem: Problem, settings: Settings, old: Lsps, broken: Bools) -> None:
        self.work = Holding(problem, old, broken)
        wide = settings.steady_tolerance
        self.tolerance = wide - min(settings.tolerance, PROOF_SHARE * wide)
        """With enough to spare that the next plan, whose proof may be weaker, moves nothing."""
        self.pathless = self.work.place_homeless()
        self.goal = solver.goal_for(self.work, settings)
        self.goal.rely_on(0.0)
        forbid_crumbs(self.work, CRUMB_SHARES[0])

    def rely_on(self, proof: Proof) -> Standing:
        links = self.work.links
        own = links.copy()
        links["load"], links["weighted_load"] = proof.load, proof.weighted_load
        bound = self.goal.value() / (1 + proof.gap)
        links[:] = own
        self.goal.rely_on(max(self.goal.bound, bound))
        return standing(self.goal)

    def improve(self, on_round: OnRound) -> Iterator[Standing]:
        """Moves the free traffic, round by round, for as long as that helps."""
        before, enough = None, _PROGRESS * self.tolerance
        precision = _PRECISION * self.tolerance
        for now in islice(rounds(self.goal, precision, on_round, discrete=True), _ROUNDS):
            yield now
            distance = self.goal.score() * (1 + now.excess)
            if before is not None and abs(before - distance) <= enough * distance:
                return
            before = distance

    def approach(self, on_round: OnRound) -> Iterator[Standing]:
        """As `improve`, and frees more traffic whenever that stalls. The caller stops it."""
        for stage in range(_STAGES):
            yield from self.improve(on_round)
            if not self._release(_GROWTH ** max(stage - _EXACT_STAGES, 0)):
                return

    def _release(self, boldness: float) -> bool:
        """Frees what saves most per Mbit/s, until the prices promise to close the distance."""
        work, goal = self.work, self.goal
        beyond = max(goal.value() - goal.bound * (1 + (1 - _AIM) * self.tolerance), 0.0)
        if goal.value() >= INFINITE:
            beyond = 0.0  # Only the excess says how much has to go.
        over = np.maximum(-limits.class_room(work), 0.0)
        over += (over > limits.ROUNDING) * _AIM * self.tolerance
        tolls = work.links["toll"][:, None] + (work.shares["toll"] if work.shares.size else 0.0)
        for_limits = float((over * tolls).max(axis=1) @ work.links["capacity"])
        wanted = boldness * max(beyond, for_limits)

        saving = work.savings()
        useful = np.flatnonzero((work.held > 0) & (saving > work.terms["least_gain"]))
        if not len(useful) or not wanted > 0:
            return False
        grade = np.floor(np.log(saving[useful].max() / saving[useful]) / _ALIKE)
        useful = useful[np.lexsort((-work.held[useful], grade))]
        saved = saving[useful] * work.held[useful]
        missing = wanted - (np.cumsum(saved) - saved)
        chosen = missing > 0
        work.release(useful[chosen], missing[chosen] / saving[useful[chosen]])
        return True
