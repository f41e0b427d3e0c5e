"""Both objectives on every REPETITA instance, against the known optima."""

from benchmarks.context import Context
from benchmarks.instances import (
    ENOUGH_PATHS,
    INSTANCES,
    MIN_MAX_ROUNDING,
    SQUARES_TOLERANCE,
    TOLERANCE,
)
from benchmarks.report import Check, Report, duration
from benchmarks.solving import MIN_MAX, SQUARES, time_solver
from benchmarks.timing import describe_repeats

_HEADER = (
    *("Instance", "Trunks"),
    *("MinMax", "Optimum", "Bound", "Time", "LSPs"),
    *("n = 2", "Optimum", "Time", "LSPs"),
)


def run(context: Context) -> Report:
    rows, peak_errors, squares_errors = [], [], []
    sound = proven = 0
    for instance in INSTANCES.values():
        network, trunks = instance.read(context.data)
        min_max = time_solver(network, trunks, MIN_MAX, ENOUGH_PATHS, context.repeats)
        power = time_solver(network, trunks, SQUARES, ENOUGH_PATHS, context.repeats)
        bound = min_max.solution.utilization_bound
        sound += bound is not None and bound <= instance.min_max + MIN_MAX_ROUNDING
        proven += min_max.proven and power.proven
        peak_errors.append(abs(min_max.peak / instance.min_max - 1))
        if instance.squares is not None:
            squares_errors.append(abs(power.squares / instance.squares - 1))
        rows.append(
            (
                instance.name,
                f"{len(trunks):,}",
                f"{min_max.peak:.5f}",
                f"{instance.min_max:.5f}",
                "none" if bound is None else f"{bound:.5f}",
                duration(min_max.seconds),
                f"{len(min_max.solution.lsps):,}",
                f"{power.squares:.4f}",
                "unknown" if instance.squares is None else f"{instance.squares:.4f}",
                duration(power.seconds),
                f"{len(power.solution.lsps):,}",
            )
        )
    count = len(INSTANCES)
    return Report(
        f"Each time is {describe_repeats(context.repeats)}.",
        _HEADER,
        rows,
        [
            _within("MinMax", max(peak_errors), TOLERANCE),
            Check("The bound is not above the optimum", f"{sound} of {count}", sound == count),
            _within("n = 2", max(squares_errors), SQUARES_TOLERANCE),
            Check("All demand placed, both gaps proven", f"{proven} of {count}", proven == count),
        ],
    )


def _within(objective: str, error: float, limit: float) -> Check:
    return Check(
        f"{objective} within {limit:.1%} of the optimum", f"{error:.3%} at worst", error <= limit
    )
