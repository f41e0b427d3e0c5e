"""Under overload, keeps the paths and the cuts in force if they carry as much as fresh ones."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trunkline.dimensioning import limits, overload
from trunkline.dimensioning.descent import OnRound
from trunkline.dimensioning.kernels.layout import NEGLIGIBLE
from trunkline.dimensioning.rerouting import Rerouting, fitted, lost_paths
from trunkline.dimensioning.run import Run
from trunkline.dimensioning.warm_start import still_valid
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.lsp_tables import crossing, mixed
from trunkline.model.plan import Lsps

# Staying put may add this share to what a rank has cut, or to a trunk's part in an even cut.
_LOSS = 0.02
# An excess up to this share of a link is worth an attempt to trim it.
_TRIMMED = 0.02


def keep_cuts(run: Run, old: Lsps) -> Run | None:
    """The old routing, trimmed and filled to the new demands. None if that is clearly worse."""
    carried = run.problem.demand - run.solution.unplaced
    wanted = np.where(run.solution.pathless, 0.0, run.problem.demand)
    before = np.minimum(np.bincount(old.trunk, old.bandwidth_mbps, len(wanted)), wanted)
    same_cuts = np.allclose(before, carried, rtol=NEGLIGIBLE, atol=0)
    return None if same_cuts else _trimmed(run, old)


def _trimmed(run: Run, old: Lsps) -> Run | None:
    problem, fresh, cuts = run.problem, run.solution.lsps, run.solution.cuts
    wanted, count = np.where(run.solution.pathless, 0.0, problem.demand), len(problem.demand)
    bottleneck = np.isin(np.arange(len(problem.network.links)), list(cuts.bottleneck))
    valid = still_valid(old, problem)
    paths = np.bincount(valid.trunk, minlength=count)
    keeps = (paths > 0) & (paths <= problem.max_paths)
    routing = mixed(keeps, valid, fresh)
    behind = crossing(routing, bottleneck, count)
    before = np.minimum(np.bincount(old.trunk, old.bandwidth_mbps, count), wanted)
    start = np.where(behind, before, np.where(keeps, wanted, wanted - run.solution.unplaced))
    start = np.maximum(start, 0.0)
    total = np.bincount(routing.trunk, routing.bandwidth_mbps, count)[routing.trunk]
    scaled = routing.bandwidth_mbps / total * start[routing.trunk]

    work = Workspace(replace(problem, demand=start))
    work.adopt(replace(routing, bandwidth_mbps=scaled))
    overload.fit_within_limits(work, wanted[work.order])
    cut = overload.is_cut(work, wanted[work.order])[work.number]
    missing = np.where(cut, wanted - work.trunks["demand"][work.number], 0.0)
    fresh_missing = np.where(run.solution.pathless, 0.0, run.solution.unplaced)
    if problem.proportional:
        as_good = (np.abs(missing - fresh_missing) <= _LOSS * wanted).all()
    else:
        lost, least = (np.bincount(problem.rank, one) for one in (missing, fresh_missing))
        as_good = (lost <= least * (1 + _LOSS) + NEGLIGIBLE * wanted.sum()).all()
    justified = (behind | (fresh_missing > 0))[cut].all()
    if not (as_good and justified and cut.any() and limits.worst_excess(work) <= limits.ROUNDING):
        return None
    blamed = overload.Cuts(for_max_paths=cuts.for_max_paths, bottleneck=dict(cuts.bottleneck))
    overload.blame(work, cut.copy(), bottleneck.astype(float), blamed)
    for trunk, links in blamed.blocked_on.items():
        blamed.blocked_on[trunk] = links or cuts.blocked_on.get(trunk, ())
    unplaced = np.where(run.solution.pathless, problem.demand, missing)
    solution = replace(run.solution, lsps=work.export(), unplaced=unplaced, cuts=blamed)
    return replace(run, solution=solution)


def reroute_with_cuts(
    run: Run, old: Lsps, acceptable: Callable[[Run], bool], on_round: OnRound
) -> Run | None:
    """When lost links cause the overload: takes the fresh cuts, and moves what must make way."""
    unplaced = run.solution.unplaced
    # To fill a bottleneck to the last bit, much would have to move.
    demand = np.maximum(run.problem.demand - unplaced * (1 + _LOSS / 2), 0.0)
    problem = replace(run.problem, demand=demand)
    if not (demand.any() and lost_paths(run.problem, old)):
        return None
    rerouting = Rerouting(problem, run.settings, *fitted(problem, old))
    rerouting.goal.rely_on(math.inf)
    for now in () if rerouting.pathless.any() else rerouting.approach(on_round):
        near = now.excess <= _TRIMMED
        if near and (kept := _trimmed(run, rerouting.work.routing())) and acceptable(kept):
            return kept
    return None
