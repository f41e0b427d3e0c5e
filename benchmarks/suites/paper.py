"""Section 3.2 of the paper: link loads on random networks, against shortest paths."""

from functools import partial
from statistics import fmean

from benchmarks.context import Context
from benchmarks.random_networks import LOADS, random_network
from benchmarks.report import Check, Report, Target, duration
from benchmarks.solving import compile_solver
from benchmarks.timing import Timed, once
from trunkline.dimensioning.period import dimension
from trunkline.model.configuration import Configuration
from trunkline.model.plan import PeriodPlan, Summary

_SIZES = (10, 50, 100, 200, 300)
_HEADER = ("Nodes", "Load", "Trunks", "Fits", "Unplaced", "Maximum", "Mean", "Deviation", "Time")


def _plan(nodes: int, load: float, seed: int) -> Timed[PeriodPlan]:
    drawn = random_network(nodes, seed)
    configuration = Configuration.without_policy(drawn.network, drawn.trunks(load))
    return once(partial(dimension, drawn.network, configuration))


def _row(nodes: int, load: str, runs: list[Timed[PeriodPlan]]) -> tuple[str, ...]:
    plans = [run.result for run in runs]

    def change(figure: str) -> str:
        before = fmean(getattr(plan.summary, f"baseline_{figure}") for plan in plans)
        after = fmean(getattr(plan.summary, figure) for plan in plans)
        return f"{before:.0%} → {after:.0%}"

    return (
        str(nodes),
        load,
        f"{fmean(len(plan.trunks) for plan in plans):,.0f}",
        f"{sum(plan.complete for plan in plans)} of {len(plans)}",
        f"{fmean(plan.unplaced_mbps.sum() / plan.target_mbps.sum() for plan in plans):.2%}",
        *map(change, ("max_utilization", "mean_utilization", "stdev_utilization")),
        duration(fmean(run.seconds for run in runs)),
    )


def _cannot_fit(summary: Summary) -> bool:
    return (summary.max_utilization_bound or 0) * (1 + summary.tolerance) > 1


def run(context: Context) -> Report:
    compile_solver()
    _plan(_SIZES[0], 2.0, seed=0)  # An overload loads every kernel before anything is timed.
    rows, summaries = [], []
    for nodes in _SIZES:
        for name, load in LOADS.items():
            runs = [_plan(nodes, load, seed) for seed in range(context.seeds)]
            rows.append(_row(nodes, name, runs))
            summaries += [run.result.summary for run in runs]
    cut = [summary for summary in summaries if summary.unplaced_mbps]
    whole = [summary for summary in summaries if not summary.unplaced_mbps]
    justified = sum(map(_cannot_fit, cut))
    halved = sum(s.stdev_utilization <= s.baseline_stdev_utilization / 2 for s in whole)
    return Report(
        f"Means over {context.seeds} networks of each size, each planned once with n = 2. "
        "Utilizations read shortest paths → Trunkline. Where demand does not fit, Trunkline's "
        "figures leave out the unplaced part, and those of shortest paths include it.",
        _HEADER,
        rows,
        [
            Check(
                "Demand is cut only where the bound shows that it cannot fit",
                f"{justified} of {len(cut)} plans with cuts",
                justified == len(cut),
            ),
            Target(
                "As in the paper, the deviation is halved",
                f"{halved} of {len(whole)} plans without cuts",
                0 < halved == len(whole),
            ),
        ],
    )
