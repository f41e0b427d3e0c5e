"""Sizing: the paper's figures, the Abilene week, AutoSize, long series, and a QP solver."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import sizing_problems as paper
from benchmarks.autosize_week import autosize_rows
from benchmarks.commands import run_trunkline
from benchmarks.context import Context
from benchmarks.report import Check, Report, Target, duration, ratio
from benchmarks.suites.replay import NETWORK, SERIES
from benchmarks.timing import describe_repeats, median_of, median_time
from trunkline.cli.size_inputs import read_demand
from trunkline.control.sizing.comparison import AUTO_BANDWIDTH, LOOKING_AHEAD, OPTIMAL, Sizing
from trunkline.control.sizing.optimum import optimal_sizes
from trunkline.control.sizing.window import lookahead_for
from trunkline.model.arrays import Floats

_PAPER_EXTRA = {5: 0.369, 8: 0.054, 12: 0.004}
_AHEAD, _HOUR = 5, 12
_SHORT, _LONG, _PEER = 100_000, 1_000_000, 2_000
_INITIAL, _AVAILABLE = 30.0, 40.0

Results = tuple[list[tuple[str, str, str]], list[Target]]


def _paper() -> Results:
    extra = {ahead: paper.mean_extra_costs(ahead) for ahead in _PAPER_EXTRA}
    rows = [
        (
            f"Extra cost at F = {ahead}",
            f"receding {found['receding']:.2%}, window {found['window']:.2%}",
            f"{_PAPER_EXTRA[ahead]:.1%} for the paper's window",
        )
        for ahead, found in extra.items()
    ]
    same = [lookahead_for(e, 200, paper.PAPER, 100) == f for e, f in paper.TABLE_22.items()]
    receding = extra[5]["receding"]
    return rows, [
        Check("Table (22) is reproduced", f"{sum(same)} of {len(same)} values", all(same)),
        Check("Receding is within 3% of the optimum at F = 5", f"{receding:.2%}", receding <= 0.03),
    ]


def _abilene(context: Context) -> Results:
    demand = read_demand(context.data / SERIES).mbps
    sizing = Sizing(demand, demand[0], paper.PAPER, np.inf)
    found = {
        f"{method}, F = {ahead}": sizing.compare(method, ahead, _HOUR).outcomes[method]
        for method in LOOKING_AHEAD
        for ahead in (0, _AHEAD, _HOUR)
    }
    for name, interval in (("hourly", _HOUR), ("daily", 24 * _HOUR)):
        outcomes = sizing.compare(OPTIMAL, None, interval).outcomes
        found |= {OPTIMAL: outcomes[OPTIMAL], f"{AUTO_BANDWIDTH}, {name}": outcomes[AUTO_BANDWIDTH]}
    least, traffic = found[OPTIMAL].cost, demand.mean(axis=0).sum()
    rows = [
        (
            f"Abilene, {name}",
            f"{one.cost.sum() / least.sum() - 1:.1%} extra cost",
            f"reserves {one.mean_size.sum() / traffic:.1%} of the traffic, and leaves "
            f"{one.mean_above.sum() / traffic:.1%} above",
        )
        for name, one in found.items()
    ]
    held = np.all([one.cost >= least * (1 - 1e-9) for one in found.values()], axis=0)
    return rows, [
        Check("Nothing beats the optimum", f"{held.sum()} of {len(held)} LSPs", held.all())
    ]


def _bursts(samples: int) -> Floats:
    """Silent half of the time, so that both bounds bind throughout."""
    return 2 * paper.simulated(0, samples) * (np.arange(samples) % 100 < 50)


def _method_seconds(method: Callable[..., Floats], repeats: int, samples: int) -> float:
    given = _bursts(samples)[:, None], np.array([_INITIAL]), paper.PAPER, _AVAILABLE
    return median_time(partial(method, *given), repeats).seconds


def _command_seconds(repeats: int, samples: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        series = Path(folder, "series.csv")
        series.write_text(
            "time,A->B\n" + "".join(f"{k},{x}\n" for k, x in enumerate(_bursts(samples)))
        )
        options = f"--method receding --lookahead {_AHEAD} --available {_AVAILABLE}".split()
        arguments = ["size", series, *options, "-o", Path(folder, "sizes.json")]
        return median_of(partial(run_trunkline, arguments), repeats).seconds


def _growth(repeats: int) -> Results:
    methods = {name: partial(method, lookahead=_AHEAD) for name, method in LOOKING_AHEAD.items()}
    timers = {
        f"`{name}`": partial(_method_seconds, method)
        for name, method in {OPTIMAL: optimal_sizes, **methods}.items()
    }
    rows, targets = [], []
    for name, timer in {**timers, "the command": _command_seconds}.items():
        short, long = timer(repeats, _SHORT), timer(repeats, _LONG)
        rows.append(
            (f"A million samples, {name}", duration(long), f"{duration(short)} for 100,000")
        )
        goal = f"Ten times the samples take {name} at most 15x the time"
        targets.append(Target(goal, ratio(long / short), long <= 15 * short))
    return rows, targets


def _peer(repeats: int) -> Results:
    demand, rest = _bursts(_PEER), (paper.PAPER, _AVAILABLE)
    ours = median_time(
        partial(optimal_sizes, demand[:, None], np.array([_INITIAL]), *rest), repeats
    )
    theirs = median_time(partial(paper.on_highs, demand, _INITIAL, *rest), repeats)
    apart = np.abs(ours.result[:, 0] - theirs.result).max()
    peer = f"{duration(theirs.seconds)} on HiGHS, {ratio(theirs.seconds / ours.seconds)}"
    return [(f"The optimum of {_PEER:,} samples", duration(ours.seconds), peer)], [
        Check("HiGHS finds the same sizes", f"within {apart:.1g} Mbit/s", apart < 1e-3)
    ]


def run(context: Context) -> Report:
    week: Results = autosize_rows(context.data / NETWORK, context.data / SERIES), []
    parts = _paper(), _abilene(context), week, _growth(context.repeats), _peer(context.repeats)
    return Report(
        f"p = q = 0.1. Extra cost is over the optimum: the mean of {paper.PROFILES} "
        "seeded profiles of the paper's simulated traffic, 180 samples each, or for the sum of the "
        "Abilene week's 132 LSPs, whose samples are 5 minutes apart. The rows for `replay` use "
        "AutoSize's own defaults instead. Timed series are the paper's "
        f"traffic doubled, silent for 50 samples in 100, with {_AVAILABLE:g} Mbit/s available, so "
        f"that both bounds bind, and F = {_AHEAD}. The command reads CSV, runs `receding`, the "
        "optimum and auto-bandwidth, and writes JSON. HiGHS gets the sparse problem. "
        f"Times are {describe_repeats(context.repeats)}.",
        ("Figure", "Trunkline", "Compared with"),
        [row for rows, _ in parts for row in rows],
        [target for _, targets in parts for target in targets],
    )
