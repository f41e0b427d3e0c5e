"""Gets as good a result as a fresh solution, from the routing in force, by moving few trunks.

The fresh solution supplies the proof. All trunks start frozen on their old paths, and those that
lose most by staying are released, more at each stage, until the routing is within the tolerance.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from trunkline.dimensioning import limits, solver
from trunkline.dimensioning.consolidation import CRUMB_SHARES, forbid_crumbs
from trunkline.dimensioning.descent import OnRound, Standing, rounds, standing
from trunkline.dimensioning.holding import path_prices
from trunkline.dimensioning.objectives import Goal, MinMax
from trunkline.dimensioning.rerouting import PROOF_SHARE, Proof, Rerouting, fitted, lost_paths
from trunkline.dimensioning.run import Run
from trunkline.dimensioning.steady_cuts import keep_cuts, reroute_with_cuts
from trunkline.dimensioning.warm_start import still_valid
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Floats
from trunkline.model.lsp_tables import crossing, mixed
from trunkline.model.plan import Lsps, Method

_GROWTH, _ROUNDS = 3, 4
_FULL = 1e-4
# MinMax is blind to detours that miss the busiest link. They may add this much to the mean load.
# While a link is down, the peak is higher, and detours that the old peak needed look wasteful.
_DETOURS, _DETOURS_WITH_LEEWAY = 0.03, 0.15


def stay_close(run: Run, old: Lsps, acceptable: Callable[[Run], bool], on_round: OnRound) -> Run:
    """`run` itself if no routing near `old` is found that is as good and `acceptable`."""
    if not len(run.solution.lsps) or not len(old):
        return run
    if run.solution.cuts.blocked_on and (kept := keep_cuts(run, old)) and acceptable(kept):
        return kept
    if run.solution.cuts.blocked_on and (kept := reroute_with_cuts(run, old, acceptable, on_round)):
        return kept
    fresh_gap = _tighter_gap(run, on_round)
    fresh, tolerance = run.solution.lsps, run.settings.steady_tolerance
    carried = replace(run.problem, demand=run.problem.demand - run.solution.unplaced)
    work = Workspace(carried)
    work.adopt(fresh)
    goal = solver.finite_goal_for(work, run.settings)
    proven = fresh_gap is not None and fresh_gap <= run.settings.tolerance
    proof = Proof.of(work, (fresh_gap or 0.0) * proven)
    goal.rely_on(goal.value() / (1 + proof.gap))

    def run_of(lsps: Lsps, now: Standing) -> Run:
        gap = now.gap if proven else fresh_gap and (1 + fresh_gap) * (1 + now.gap) - 1
        solution = replace(run.solution, lsps=lsps, gap=gap)
        return replace(run, solution=solution, settings=replace(run.settings, tolerance=tolerance))

    if not run.solution.cuts.blocked_on and lost_paths(carried, old):
        rerouting = Rerouting(carried, run.settings, *fitted(carried, old))
        rerouting.rely_on(proof)
        for now in () if rerouting.pathless.any() else rerouting.approach(on_round):
            done = now.within(rerouting.tolerance)
            if done and acceptable(near := run_of(rerouting.work.routing(), now)):
                return near

    def result() -> Run | None:
        if not (now := standing(goal)).within(tolerance):
            return None
        near = run_of(work.export(), now)
        detours = _DETOURS_WITH_LEEWAY if run.settings.leeway else _DETOURS
        direct = near.utilization.mean() <= run.utilization.mean() * (1 + detours)
        return near if (direct or not isinstance(goal, MinMax)) and acceptable(near) else None

    old = still_valid(old, carried)
    counts = np.bincount(old.trunk, minlength=len(carried.demand))
    keeps = (counts > 0) & (counts <= carried.max_paths)
    full = limits.class_room(work).min(axis=1) < _FULL
    work.adopt(mixed(keeps, old, fresh))
    if run.solution.cuts.blocked_on and not standing(goal).fits:
        # A bottleneck is filled to the last bit, which only the fresh paths over it achieve.
        on_full_link = crossing(old, full, len(keeps)) | crossing(fresh, full, len(keeps))
        work.adopt(mixed(keeps & ~on_full_link, old, fresh))
    if found := result():
        return found

    forbid_crumbs(work, CRUMB_SHARES[0])
    work.trunks["frozen"], count = 1, 1
    while count < 2 * len(keeps):
        goal.tune(tolerance, 1.0)
        _release(goal, fresh, count)
        for _ in islice(rounds(goal, tolerance / 2, on_round, discrete=True), _ROUNDS):
            if found := result():
                return found
        count *= _GROWTH
    return run


def _tighter_gap(run: Run, on_round: OnRound) -> float | None:
    """The run's gap to the best bound that a little more work can prove."""
    gap, settings = run.solution.gap, run.settings
    if gap is None or not PROOF_SHARE * settings.steady_tolerance < gap <= settings.tolerance:
        return gap
    tighter = replace(
        settings, tolerance=PROOF_SHARE * settings.tolerance, method=Method.GRADIENT_PROJECTION
    )
    finer = replace(run, solution=solver.solve(run.problem, tighter, run.solution.lsps, on_round))
    value, better, better_gap = run.objective(), finer.objective(), finer.solution.gap
    if value and better and better_gap is not None:
        gap = min(gap, max(value / better * (1 + better_gap) - 1, 0.0))
    return gap


def _release(goal: Goal, fresh: Lsps, count: int) -> None:
    """Thaws the `count` frozen trunks that would save most on their fresh paths."""
    work = goal.work
    saving = _paid(work, work.export()) - _paid(work, fresh)
    frozen = np.flatnonzero(work.trunks["frozen"][work.number])
    best = frozen[np.argsort(-saving[frozen], kind="stable")[:count]]
    work.trunks["frozen"][work.number[best]] = 0


def _paid(work: Workspace, lsps: Lsps) -> Floats:
    paid = np.bincount(lsps.trunk, path_prices(work, lsps) * lsps.bandwidth_mbps, len(work.trunks))
    return paid.astype(np.float64)
