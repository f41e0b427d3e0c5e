"""Moves traffic out of traps, by closing links to their trunks and solving again.

The solver then keeps every capacity and limit as it always does.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trunkline.dimensioning.lsps import link_loads
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.protection.traps import Traps
from trunkline.dimensioning.run import Run
from trunkline.dimensioning.solver import Solution
from trunkline.dimensioning.warm_start import still_valid
from trunkline.model.arrays import Bools
from trunkline.model.directives import Settings
from trunkline.model.lsp_tables import mixed, select
from trunkline.model.plan import Lsps

Solve = Callable[[Problem, Settings, Lsps], Solution]

# Solving for all trunks may lead others into traps. Once these solves are spent, only the trapped
# ones move, and so the search ends.
_FEWEST_SOLVES, _MOST_SOLVES, _TRUNKS_SOLVED = 4, 40, 200_000
_ROUNDING = 1e-7


class Escape:
    def __init__(self, traps: Traps, solve: Solve, in_force: Lsps) -> None:
        self._traps, self._solve, self._in_force = traps, solve, in_force
        self._solves = 0
        self.without_room: set[int] = set()
        """The trunks that stay in a trap, since leaving it would cost placed demand."""

    def from_traps(self, run: Run, others_stay: bool = False) -> Run:
        """`run` itself if it has none. Otherwise the result's problem has links closed."""
        affordable = _TRUNKS_SOLVED // len(run.problem.demand)
        self._solves = 0 if others_stay else min(max(affordable, _FEWEST_SOLVES), _MOST_SOLVES)
        self.without_room = set()
        while True:
            lsps = run.solution.lsps
            found = self._traps.among(lsps)
            self.without_room &= {int(lsps.trunk[lsp]) for lsp in found}
            found = {x: pair for x, pair in found.items() if lsps.trunk[x] not in self.without_room}
            if not found:
                return run
            run = self._move(run, self._traps.ways_out(lsps, found, self._in_force))

    def reopened(self, run: Run, free: Problem) -> Run:
        """With no link closed to a trunk that one of its good LSPs in force takes."""
        narrowed, old = run.problem, still_valid(self._in_force, free)
        old = select(old, np.flatnonzero(narrowed.mask[old.trunk] != free.mask[old.trunk]))
        trunks = np.flatnonzero(narrowed.mask != free.mask).tolist()
        closed = {trunk: ~narrowed.usable[narrowed.mask[trunk]] for trunk in trunks}
        for lsp in set(range(len(old))) - self._traps.among(old).keys():
            closed[int(old.trunk[lsp])][old.path(lsp)] = False
        return replace(run, problem=_closing(free, closed)) if closed else run

    def solved_as(self, run: Run, problem: Problem) -> Run | None:
        """None if `problem`, which has more links closed, places less."""
        solution = self._solve(problem, run.settings, run.solution.lsps)
        more = np.bincount(problem.rank, solution.unplaced - run.solution.unplaced).cumsum()
        if (more <= _ROUNDING * run.solution.unplaced.sum()).all() and (
            solution.pathless == run.solution.pathless
        ).all():
            return replace(run, problem=problem, solution=solution)
        return None

    def _move(self, run: Run, closed: dict[int, Bools]) -> Run:
        """Halves the trunks until it is clear which of them have room."""
        if self._solves <= 0:
            return self._move_alone(run, closed)
        self._solves -= 1
        if moved := self.solved_as(run, _closing(run.problem, closed)):
            return moved
        if len(closed) == 1:
            return self._move_alone(run, closed)
        each = list(closed.items())
        for half in (each[: len(each) // 2], each[len(each) // 2 :]):
            run = self._move(run, dict(half))
        return run

    def _move_alone(self, run: Run, closed: dict[int, Bools]) -> Run:
        """All other trunks stay where they are."""
        old, whole = run.solution, run.problem
        while closed:
            moves = np.isin(np.arange(len(whole.demand)), list(closed))
            others = select(old.lsps, np.flatnonzero(~moves[old.lsps.trunk]))
            rows, flow = whole.trunks.traffic_class[others.trunk], others.bandwidth_mbps
            plain, weighted = (
                link_loads(others, flow * weight, rows, whole.reserved.shape)
                for weight in (1.0, whole.weight[others.trunk])
            )
            problem = _closing(whole, closed)
            alone = replace(
                problem,
                demand=np.where(moves, whole.demand - old.unplaced, 0.0),
                reserved=whole.reserved + plain,
                reserved_weighted=whole.reserved_weighted + weighted.sum(axis=0),
            )
            solution = self._solve(alone, run.settings, old.lsps)
            short = np.flatnonzero(solution.unplaced).tolist()
            if not short:
                lsps = mixed(moves, solution.lsps, old.lsps)
                return judged_by(run, replace(run, solution=replace(old, lsps=lsps)), problem)
            self.without_room.update(short)
            closed = {trunk: row for trunk, row in closed.items() if trunk not in self.without_room}
        return run


def judged_by(free: Run, run: Run, problem: Problem) -> Run:
    """`run` as a solution of `problem`, with its gap to the bound that `free` has proven.

    Which links to close was a choice, so a bound that rests on it would prove nothing.
    """
    before, after, gap = free.objective(), run.objective(), free.solution.gap
    gap = None if gap is None or not before or not after else (1 + gap) * after / before - 1
    solution = replace(
        run.solution, gap=gap and max(gap, 0.0), utilization_bound=free.solution.utilization_bound
    )
    return replace(run, problem=problem, solution=solution)


def _closing(problem: Problem, closed: dict[int, Bools]) -> Problem:
    """Trunks that are left with the same links share a mask, and so a tree."""
    rows = {row.tobytes(): number for number, row in enumerate(problem.usable)}
    usable, mask = list(problem.usable), problem.mask.copy()
    for trunk, links in closed.items():
        row = usable[mask[trunk]] & ~links
        mask[trunk] = rows.setdefault(row.tobytes(), len(usable))
        if mask[trunk] == len(usable):
            usable.append(row)
    return replace(problem, usable=np.array(usable), mask=mask)
