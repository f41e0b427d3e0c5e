"""The whole `plan` command, with start-up, reading and writing, against the arc LP's solve."""

from benchmarks.commands import OBJECTIVES, time_plan
from benchmarks.context import Context
from benchmarks.instances import INSTANCES
from benchmarks.report import Report, Target, duration, ratio
from benchmarks.timing import describe_repeats

_INSTANCE = INSTANCES["rf6461"]
_OVER_ARC_LP = 8


def run(context: Context) -> Report:
    arc = context.arc_lp(_INSTANCE)
    capped = arc.max_utilization is None
    rows, targets = [], []
    for objective, policy in OBJECTIVES.items():
        seconds = time_plan(_INSTANCE.files(context.data), policy, context.repeats).seconds
        speed_up = arc.seconds / seconds
        cell = ratio(speed_up, capped)
        rows.append((objective, duration(seconds), duration(arc.seconds, capped), cell))
        goal = f"{objective}: at least {_OVER_ARC_LP}x the arc LP"
        targets.append(Target(goal, cell, speed_up >= _OVER_ARC_LP))
    return Report(
        f"`trunkline plan` on {_INSTANCE.name}, as {describe_repeats(context.repeats)}. "
        f"The arc LP runs once, for at most {context.cap_seconds:g} s.",
        ("Objective", "Whole command", "Arc LP, solve alone", "Speed-up"),
        rows,
        targets,
    )
