"""Reads the summary of one period in a plan file."""

import math
from typing import Any

from trunkline.formats.json_records import Records
from trunkline.model.plan import BarrierShape, Method, Objective, Summary
from trunkline.model.units import quoted


def read_summary(summary: Records) -> Summary:
    def number(key: str, *default: float | None) -> Any:
        return summary.only(key, "a number", *default)

    exponent = number("exponent", None)
    usual = Objective.MIN_MAX if exponent is None else Objective.POWER
    objective = summary.only("objective_name", "text", usual)
    if objective not in list(Objective):
        raise summary.fault(0, "objective_name", f"is the unknown objective {quoted(objective)}")
    method = summary.only("method", "text", Method.GRADIENT_PROJECTION)
    if method not in list(Method):
        raise summary.fault(0, "method", f"is the unknown method {quoted(method)}")
    return Summary(
        max_utilization=number("max_utilization"),
        max_utilization_bound=number("max_utilization_bound", None),
        mean_utilization=number("mean_utilization"),
        stdev_utilization=number("stdev_utilization", math.nan),
        baseline_max_utilization=number("baseline_max_utilization", math.nan),
        baseline_mean_utilization=number("baseline_mean_utilization", math.nan),
        baseline_stdev_utilization=number("baseline_stdev_utilization", math.nan),
        objective_name=Objective(objective),
        objective=number("objective", None),
        exponent=exponent,
        tolerance=number("tolerance", math.nan),
        gap=number("gap", None),
        unplaced_mbps=number("unplaced_mbps"),
        bottleneck=tuple(summary.texts("bottleneck", [])[0]),
        barrier=_barrier(summary.inner("barrier", {})) if objective == Objective.BARRIER else None,
        method=Method(method),
        hand_over=summary.only("hand_over", "text", None),
        path_multiplicity=number("path_multiplicity", None),
        normalized_path_length=number("normalized_path_length", None),
    )


def _barrier(barrier: Records) -> BarrierShape:
    mbps = barrier.only("width_mbps", "a number", None)
    return BarrierShape(
        barrier.only("strength_ms", "a number", math.nan),
        barrier.only("exponent", "a number", math.nan),
        barrier.only("width_share", "a number", math.nan) if mbps is None else mbps,
        of_capacity=mbps is None,
    )
