"""Optimizes one plan again for many failures, with as little work for each as proves the result."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from trunkline.dimensioning import solver
from trunkline.dimensioning.descent import descend, rounds, standing
from trunkline.dimensioning.expansion import extra_capacity
from trunkline.dimensioning.explicit import pin
from trunkline.dimensioning.formulation import formulate
from trunkline.dimensioning.holding import path_numbers
from trunkline.dimensioning.objectives import Goal, MinMax
from trunkline.dimensioning.period import dimension
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.requirements import Requirements
from trunkline.dimensioning.rerouting import Proof, Rerouting, with_leeway
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Bools, Floats
from trunkline.model.configuration import Configuration
from trunkline.model.failover import hit
from trunkline.model.lsp_changes import differ
from trunkline.model.lsp_tables import merge, select
from trunkline.model.network import Network
from trunkline.model.plan import Lsps, PeriodPlan


@dataclass(frozen=True, eq=False)
class Recovery:
    load: Floats
    unplaced_mbps: Floats
    """Per trunk."""
    moved_mbps: float
    gap: float | None
    extra_capacity_mbps: Floats
    """Per link."""


def _quiet(number: int, gap: float) -> None:
    pass


class Contingencies:
    """No result depends on those before it, and threads may share one of these."""

    def __init__(self, network: Network, configuration: Configuration, base: PeriodPlan) -> None:
        # The paths after a failure are not protected in their turn.
        directives = replace(configuration.directives, protections=(), rebalanced=None)
        self._network, self._base = network, base
        self._configuration = replace(configuration, directives=directives)
        requirements = Requirements.of(network, configuration.trunks, directives)
        pinned = pin(formulate(network, requirements, base.links.up), requirements, base.links.up)
        chosen = np.delete(np.arange(len(base.lsps)), list(base.lsps.rules))
        self._old, self._explicit = select(base.lsps, chosen), pinned.lsps
        served = np.bincount(self._old.trunk, minlength=len(base.trunks)) > 0
        self._problem = replace(pinned.rest, demand=pinned.rest.demand * served)
        self._lock = threading.Lock()
        self._solved: Goal | None = None
        ordinary = directives.settings.exponent <= solver.STEEPEST_EXPONENT
        if ordinary and served.any() and not (base.summary.bottleneck or directives.result_rules):
            self._solved = self._goal(self._problem, self._old)
            descend(self._solved, directives.settings.tolerance, _quiet)
            self._proof = Proof.of(self._solved.work, self._solved.gap())

    def after(self, failed: Bools) -> Recovery:
        up = self._base.links.up & ~failed
        configuration = with_leeway(self._network, replace(self._configuration, up=up))
        if self._solved is not None and not hit(self._explicit, failed).any():
            problem = replace(self._problem, usable=self._problem.usable & up)
            settings = configuration.directives.settings
            broken = hit(self._old, failed)
            rerouting = Rerouting(problem, settings, self._old, broken)
            if self._succeeds(rerouting, self._solved):
                return self._recovery(rerouting, broken)
        plan = dimension(self._network, configuration, in_force=self._old)
        return Recovery(
            plan.links.load,
            plan.unplaced_mbps,
            moved_mbps(self._base.lsps, plan.lsps),
            plan.summary.gap,
            extra_capacity(self._network, configuration, plan),
        )

    def _goal(self, problem: Problem, lsps: Lsps) -> Goal:
        work = Workspace(problem)
        work.adopt(lsps)
        return solver.goal_for(work, self._configuration.directives.settings)

    def _succeeds(self, rerouting: Rerouting, solved: Goal) -> bool:
        work, tolerance = rerouting.work, rerouting.tolerance
        if not work.trunks["demand"].any() or work.held[rerouting.pathless[work.old.trunk]].any():
            return False
        problem, cut_off = work.problem, rerouting.pathless
        problem = replace(problem, demand=problem.demand * ~cut_off)
        # With fewer links and the same demand, the optimum is no lower.
        base = self._at_base_prices(problem, solved) if cut_off.any() else self._proof
        # Other goals can be within the tolerance with a peak that one round would lower.
        if rerouting.rely_on(base).within(tolerance) and isinstance(solved, MinMax):
            return True
        if next(rerouting.improve(_quiet)).within(tolerance):
            return True
        for proof in self._proofs(rerouting, problem):
            if proof is None:
                return False
            if rerouting.rely_on(proof).within(tolerance):
                return True
        return any(now.within(tolerance) for now in rerouting.approach(_quiet))

    def _proofs(self, rerouting: Rerouting, problem: Problem) -> Iterator[Proof | None]:
        """Ever dearer and tighter. None says that the demand may not fit."""
        goal = self._goal(problem, rerouting.work.routing())
        tolerance = self._configuration.directives.settings.tolerance
        enough = min(tolerance, rerouting.tolerance / 3)
        for now in rounds(goal, enough, _quiet):
            if goal.cannot_fit:
                break
            yield Proof.of(goal.work, now.gap)
            if now.within(enough):
                return
        yield None

    def _at_base_prices(self, problem: Problem, solved: Goal) -> Proof:
        """Any prices give a bound, and the base's a good one if a few trunks are cut off."""
        work = solved.work
        with self._lock:
            work.graph.usable[:], work.trunks["demand"] = problem.usable, problem.demand[work.order]
            solved.bound = 0.0
            solved.prove()
            gap = solved.value() / solved.bound - 1 if solved.bound > 0 else np.inf
        return replace(self._proof, gap=gap)

    def _recovery(self, rerouting: Rerouting, broken: Bools) -> Recovery:
        work, old = rerouting.work, self._old
        if ((work.held == old.bandwidth_mbps) | broken).all():
            moved = float(old.bandwidth_mbps[broken & ~rerouting.pathless[old.trunk]].sum())
        else:
            before = select(old, np.flatnonzero(work.touched()[old.trunk]))
            moved = moved_mbps(before, work.routing(whole=False))
        return Recovery(
            np.clip(work.links["load"], 0.0, self._network.capacities),
            self._base.unplaced_mbps + self._problem.demand * rerouting.pathless,
            moved,
            standing(rerouting.goal).gap,
            np.zeros(len(work.links)),
        )


def moved_mbps(old: Lsps, new: Lsps) -> float:
    """As a difference of plans counts it: per trunk, the less of what its paths lose and gain."""
    both = merge(replace(old, bandwidth_mbps=-old.bandwidth_mbps), new)
    path, flow = path_numbers(both), both.bandwidth_mbps
    had, has = (
        np.bincount(path, np.maximum(way, 0), len(both)).astype(np.float64) for way in (-flow, flow)
    )
    change = np.where(differ(had, has), has - had, 0.0)
    gained, lost = (np.bincount(both.trunk, np.maximum(way, 0)) for way in (change, -change))
    return float(np.minimum(gained, lost).sum())
