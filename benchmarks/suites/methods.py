"""Gradient projection against the two flow-deviation methods."""

from dataclasses import replace

import numpy as np

from benchmarks.context import Context
from benchmarks.instances import ENOUGH_PATHS, INSTANCES, TOLERANCE
from benchmarks.report import Check, Report, duration
from benchmarks.solving import time_solver
from trunkline.model.directives import Settings
from trunkline.model.plan import Method, Objective

_NAMES = ("Abilene", "Geant2012", "synth50")
_MOST_DIFFERENCE = 0.01


def run(context: Context) -> Report:
    rows, proven, widest = [], True, 0.0
    for name in _NAMES:
        network, trunks = INSTANCES[name].read(context.data)
        for objective in Objective.BARRIER, Objective.QUEUEING:
            settings = Settings(objective, tolerance=TOLERANCE)
            default, *others = results = [
                time_solver(network, trunks, replace(settings, method=method), ENOUGH_PATHS, 1)
                for method in Method
            ]
            proven &= all(one.proven and not one.solution.hand_over for one in results)
            apart = max(np.abs(one.utilization - default.utilization).mean() for one in others)
            widest = max(widest, apart)
            times = (duration(one.seconds) for one in results)
            rows.append((name, str(objective), *times, f"{apart:.2%}"))
    return Report(
        f"The solver alone, to a proven gap of {TOLERANCE:.1%}. "
        "Each time is one run after one warm-up.",
        ("Instance", "Objective", *map(str, Method), "Utilizations differ by"),
        rows,
        [
            Check(
                "Each method proves the gap, with no hand-over", "all" if proven else "no", proven
            ),
            Check(
                f"Utilizations differ by at most {_MOST_DIFFERENCE:.0%} on average",
                f"{widest:.2%}",
                widest <= _MOST_DIFFERENCE,
            ),
        ],
    )
