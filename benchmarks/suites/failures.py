"""Every single link failure: how much re-optimizing moves, and what a sweep of them costs."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks import peers
from benchmarks.context import Context
from benchmarks.instances import INSTANCES
from benchmarks.report import Check, Report, Target, duration
from benchmarks.solving import compile_solver
from trunkline.dimensioning import solver
from trunkline.dimensioning.period import dimension
from trunkline.dimensioning.problem import Problem
from trunkline.failures.analysis import analyse
from trunkline.failures.processes import in_processes
from trunkline.failures.result import Finding
from trunkline.failures.scenarios import single_failures
from trunkline.failures.study import Subject
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Trunks
from trunkline.model.directives import DEFAULT_MAX_PATHS, Settings
from trunkline.model.network import Network
from trunkline.model.plan import Objective

_Result = TypeVar("_Result")

FITTING_SCALES = {"Geant2012": 0.75, "rf1755": 0.38}
"""At these shares of the demands, the worst failure leaves a lowest peak above 95%, and fits."""
TIMED = "rf3257"
MOST_ABOVE_OPTIMUM, MOST_MOVED, _MOST_COST = 0.01, 1.3, 0.25
_LP_TOLERANCE = 1e-5
_OBJECTIVES = (Objective.MIN_MAX, Objective.POWER)


def fitting(name: str, data: Path) -> tuple[Network, Trunks]:
    network, trunks = INSTANCES[name].read(data)
    return network, replace(trunks, bandwidth_mbps=trunks.bandwidth_mbps * FITTING_SCALES[name])


def lowest_peak(network: Network, trunks: Trunks, failed: Sequence[str]) -> float:
    """By HiGHS, for a failure that cuts no node off."""
    left = replace(network, links=tuple(link for link in network.links if link.id not in failed))
    optimum = peers.column_generation(left, trunks, _LP_TOLERANCE).max_utilization
    assert optimum is not None
    return optimum


def sweep(network: Network, trunks: Trunks, objective: Objective) -> tuple[Finding, ...]:
    configuration = _configuration(network, trunks, objective)
    subject = Subject(network, configuration, dimension(network, configuration))
    scenarios = single_failures(network, configuration.up)
    return analyse(subject, scenarios, partial(in_processes, jobs=1)).findings


def run(context: Context) -> Report:
    compile_solver()
    rows, targets = [], []
    for name in (*FITTING_SCALES, TIMED):
        timed = name == TIMED
        inputs = INSTANCES[name].read(context.data) if timed else fitting(name, context.data)
        for objective in _OBJECTIVES:
            seconds, findings = _cpu_time(partial(sweep, *inputs, objective))
            whole = [one.reoptimized for one in findings if not one.reoptimized.lost_mbps]
            affected = sum(one.affected_mbps for one in findings if not one.reoptimized.lost_mbps)
            moved = sum(state.moved_mbps for state in whole) / affected
            gap = max(1.0 if state.gap is None else state.gap for state in whole)
            label, cold = f"{name}, {objective}", ["", ""]
            if timed:
                plans, solves = _cold_seconds(*inputs, objective, findings)
                cold, share = [duration(plans), duration(solves)], seconds / plans
                goal = f"{label}: the sweep costs at most a quarter of planning each failure cold"
                targets.append(Target(goal, f"{share:.0%}", share <= _MOST_COST))
            else:
                goal = f"{label}: at most {MOST_MOVED} times the failed traffic moves"
                targets.append(Check(goal, f"{moved:.3f}", moved <= MOST_MOVED))
                if objective is Objective.MIN_MAX:
                    targets.append(_optimum_check(label, *inputs, findings))
            count = f"{len(whole)} of {len(findings)}"
            rows.append((label, count, f"{moved:.3f}", f"{gap:.2%}", duration(seconds), *cold))
    return Report(
        "Every link fails in turn, both directions together. Movement and gaps are those of the "
        "failures that lose nothing. Times are CPU time, of one run with one job.",
        ("Case", "No loss", "Moved / failed", "Largest gap", "Sweep", "Cold plans", "Solver alone"),
        rows,
        targets,
    )


def _optimum_check(
    label: str, network: Network, trunks: Trunks, findings: Sequence[Finding]
) -> Check:
    connected = [one for one in findings if not one.isolated_nodes]
    above = max(
        one.reoptimized.max_utilization / lowest_peak(network, trunks, one.failed_links) - 1
        for one in connected
    )
    met = above <= MOST_ABOVE_OPTIMUM and not any(one.reoptimized.lost_mbps for one in connected)
    return Check(f"{label}: each peak is within 1% of HiGHS's optimum", f"{above:.2%}", met)


def _configuration(network: Network, trunks: Trunks, objective: Objective) -> Configuration:
    plain = Configuration.without_policy(network, trunks)
    return replace(plain, directives=replace(plain.directives, settings=Settings(objective)))


def _cold_seconds(
    network: Network, trunks: Trunks, objective: Objective, findings: Sequence[Finding]
) -> tuple[float, float]:
    """As `plan --fail` does it, and without the plan's baseline and bound on the peak."""
    configuration = _configuration(network, trunks, objective)
    problem = Problem.plain(network, trunks, DEFAULT_MAX_PATHS)
    plans = solves = 0.0
    for finding in findings:
        up = ~np.isin([link.id for link in network.links], finding.failed_links)
        failed = replace(problem, usable=problem.usable & up)
        plans += _cpu_time(partial(dimension, network, replace(configuration, up=up)))[0]
        solves += _cpu_time(partial(solver.solve, failed, Settings(objective)))[0]
    return plans, solves


def _cpu_time(work: Callable[[], _Result]) -> tuple[float, _Result]:
    started = time.process_time()
    result = work()
    return time.process_time() - started, result
