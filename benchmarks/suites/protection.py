"""Backups for every trunk: how many are disjoint, what a failure then does, and the time."""

from functools import partial
from statistics import fmean

import orjson

from benchmarks.context import Context
from benchmarks.disjointness import Judge
from benchmarks.instances import INSTANCES
from benchmarks.report import Check, Report, Target, duration
from benchmarks.timing import describe_repeats, median_time
from trunkline.formats.plan_file import plan_chunks
from trunkline.model.demands import Demands
from trunkline.planning import make_plan
from trunkline.policy import parse_policy

CASES = (
    *((name, risk) for name in ("Abilene", "Geant2012", "rf1755") for risk in ("Link", "Node")),
    ("Interoute", "Link"),
    ("rf3257", "Link"),
    ("rf1239", "Link"),
)
TIMED, MOST_SECONDS = "rf3257", 5.0
MOST_COMPARED = 30_000
"""Trunks. networkx takes minutes to find the shortest backups of more."""

_HEADER = (
    "Instance",
    "Protect",
    "Trunks",
    "With a pair",
    "Covered",
    "Worst failure",
    "Mean failure",
    "Plan",
)


def run(context: Context) -> Report:
    rows, possible, covered, seconds, ratios = [], 0, 0, {}, []
    for name, risk in CASES:
        network, trunks = INSTANCES[name].read(context.data)
        policy = parse_policy(f"Protect {risk}", "benchmark")
        plan = partial(make_plan, network, Demands.always(trunks), policy)
        if (name, risk) == CASES[0]:
            plan()  # Compiles.
        timed = median_time(plan, context.repeats)
        judge = Judge(
            orjson.loads(b"".join(plan_chunks(timed.result)))["periods"][0], risk == "Node"
        )
        coverage, after = judge.coverage(), ["-", "-"]
        if len(trunks) <= MOST_COMPARED:
            shortest = judge.shortest({link.id: link.metric for link in network.links})
            ours, theirs = judge.peaks(judge.planned()), judge.peaks(shortest)
            after = [f"{of(ours):.2f} ({of(theirs):.2f})" for of in (max, fmean)]
            ratios.append(max(ours) / max(theirs))
        possible, covered = possible + coverage.possible, covered + coverage.covered
        seconds[name] = timed.seconds
        counts = (f"{count:,}" for count in (len(trunks), *coverage))
        rows.append((name, risk, *counts, *after, duration(timed.seconds)))
    return Report(
        "The failure columns give the highest utilization after one link's failure, on backups"
        " alone, and in brackets the same with shortest disjoint backups. Each plan is"
        f" {describe_repeats(context.repeats)}.",
        _HEADER,
        rows,
        [
            Check(
                "Every trunk that has a disjoint pair is covered",
                f"{covered:,} of {possible:,}",
                covered == possible,
            ),
            Target(
                "The worst failure is a tenth milder than with shortest backups",
                f"{1 - fmean(ratios):.0%} on average",
                fmean(ratios) <= 0.9,
            ),
            Target(
                f"Protecting all of {TIMED} takes at most {MOST_SECONDS:g} s",
                duration(seconds[TIMED]),
                seconds[TIMED] <= MOST_SECONDS,
            ),
        ],
    )
