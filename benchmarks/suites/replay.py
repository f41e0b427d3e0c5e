"""A week of Abilene's measured traffic under three policies, through the `replay` command."""

import json
import tempfile
from pathlib import Path
from typing import Any

from benchmarks import peers
from benchmarks.commands import run_trunkline
from benchmarks.context import Context
from benchmarks.report import Check, Report, Target, duration
from benchmarks.solving import compile_solver
from trunkline.formats.source import ignore
from trunkline.model.trunk_keys import trunks_named
from trunkline.replay.inputs import Inputs, read_inputs
from trunkline.replay.yardsticks import TOLERANCE
from trunkline.sources import Sources

NETWORK, SERIES = "data/abilene/network.yaml", "data/abilene/week.csv"

FIXED = "Set Objective MinMax\n"
EAGER = FIXED + "If linkLoad > 0% then Rebalance\nSet HoldDown 5min\n"
THRESHOLD = FIXED + "If linkLoad > 5.5% for 15min then Rebalance\nSet HoldDown 1h\n"

MOST_RATIO = 1.06
_MOST_SECONDS, _MOST_CHANGES, _LEAST_GAIN = 30, 0.1, 0.5
_CHECK_EVERY, _LP_TOLERANCE, _LP_SECONDS = 100, 1e-8, 60


def optimum_by_highs(inputs: Inputs, sample: int) -> float:
    trunks = trunks_named(inputs.network, inputs.traffic.keys, inputs.traffic.filled[sample])
    optimum = peers.arc_lp(inputs.network, trunks, _LP_TOLERANCE, _LP_SECONDS).max_utilization
    assert optimum is not None
    return optimum


def run(context: Context) -> Report:
    compile_solver()
    runs = {policy: _replay(context.data, policy) for policy in (FIXED, THRESHOLD, EAGER)}
    summaries = {policy: result["summary"] for policy, (_, result) in runs.items()}
    ratio = {policy: summary["mean_ratio_to_optimum"] for policy, summary in summaries.items()}
    baseline = summaries[FIXED]["baseline"]

    rows = [("Shortest paths", *_figures(baseline), "0", "")]
    for policy, (seconds, _) in runs.items():
        rules = ", ".join(f"`{rule}`" for rule in policy.splitlines()[1:]) or "The first plan alone"
        summary = summaries[policy]
        rows.append((rules, *_figures(summary), f"{summary['changes']:,}", duration(seconds)))

    def gain_kept(over: str, start: float) -> Target:
        kept = (start - ratio[THRESHOLD]) / (start - ratio[EAGER])
        goal = f"The threshold keeps most of the gain over {over}"
        return Target(goal, f"{kept:.0%}", kept > _LEAST_GAIN)

    seconds, changes = runs[EAGER][0], summaries[THRESHOLD]["changes"] / summaries[EAGER]["changes"]
    targets = [
        Check(
            f"Always rebalancing: at most {MOST_RATIO} times the optimum",
            f"{ratio[EAGER]:.3f}",
            ratio[EAGER] <= MOST_RATIO,
        ),
        Target(f"The week in under {_MOST_SECONDS} s", duration(seconds), seconds < _MOST_SECONDS),
        Target(
            "The threshold makes at most a tenth of the changes",
            f"{changes:.1%}",
            changes <= _MOST_CHANGES,
        ),
        gain_kept("shortest paths", baseline["mean_ratio_to_optimum"]),
        gain_kept("the first plan alone", ratio[FIXED]),
        _optimum_check(context.data, runs[FIXED][1]["samples"]),
    ]
    return Report(
        f"`trunkline replay` on Abilene's {summaries[FIXED]['samples']:,} five-minute samples, "
        "with `Set Objective MinMax`. Each policy runs once.",
        ("Routing", "Times the optimum", "Peak utilization", "Changes", "Whole command"),
        rows,
        targets,
    )


def _replay(data: Path, policy: str) -> tuple[float, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        rules, output = Path(folder, "replay.policy"), Path(folder, "replay.json")
        rules.write_text(policy)
        files = ("-p", rules, "-o", output, "--html", Path(folder, "replay.html"))
        timed = run_trunkline(["replay", data / NETWORK, data / SERIES, *files])
        return timed.seconds, json.loads(output.read_bytes())


def _figures(summary: dict[str, Any]) -> tuple[str, str]:
    return f"{summary['mean_ratio_to_optimum']:.3f}", f"{summary['peak_utilization']:.1%}"


def _optimum_check(data: Path, samples: list[dict[str, Any]]) -> Check:
    inputs = read_inputs(Sources(data / NETWORK), data / SERIES, ignore)
    errors = [
        abs(samples[index]["optimum_max_utilization"] / optimum_by_highs(inputs, index) - 1)
        for index in range(0, len(samples), _CHECK_EVERY)
    ]
    goal = f"The optimum is within {TOLERANCE:.1%} of HiGHS's, on {len(errors)} samples"
    return Check(goal, f"{max(errors):.3%}", max(errors) <= TOLERANCE)
