"""After demand was cut: route what is left as the objective prefers, but carry no less."""

from itertools import islice

from trunkline.dimensioning import limits, overload
from trunkline.dimensioning.descent import OnRound, rounds
from trunkline.dimensioning.objectives import Goal
from trunkline.model.arrays import Floats

_ROUNDS, _SWEEPS, _EFFORT = 40, 30, 400_000
# What is left fills the bottleneck exactly, so a descent ends a trace above it. That is trimmed.
_TRACE = 2e-3
# Trimming may add this share to what was cut.
_LOSS = 1e-3


def rebalance(goal: Goal, tolerance: float, wanted: Floats, on_round: OnRound) -> None:
    work = goal.work
    carried, before = work.trunks["demand"].copy(), work.export()
    if not len(before):
        return
    was_cut = overload.is_cut(work, wanted)
    allowed_loss = 0.0 if overload.is_small(work) else _LOSS * (wanted - carried).sum()

    def is_as_good() -> bool:
        if any(work.merge_paths()) or limits.worst_excess(work) > limits.ROUNDING:
            overload.fit_within_limits(work, carried)
        lost = (carried - work.trunks["demand"]).sum() - limits.ROUNDING * carried.sum()
        return lost <= allowed_loss and not (overload.is_cut(work, wanted) & ~was_cut).any()

    last_effort = work.effort_spent + max(_EFFORT, _SWEEPS * work.sweep_effort)
    trace = _TRACE
    for now in islice(rounds(goal, tolerance, on_round), _ROUNDS):
        if now.gap <= tolerance and now.excess <= max(trace, limits.ROUNDING):
            trace, reached = now.excess / 2, work.export()
            if is_as_good():
                return
            work.trunks["demand"] = carried
            work.adopt(reached)
        if work.effort_spent > last_effort:
            break
    if not is_as_good():
        work.trunks["demand"] = carried
        work.adopt(before)
