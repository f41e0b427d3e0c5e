"""Dimensions one period: from trunks and directives to LSPs, class ranges and a summary."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from trunkline.dimensioning import solver
from trunkline.dimensioning.alternates import find_alternates, standby_loads
from trunkline.dimensioning.baseline import baseline_loads
from trunkline.dimensioning.booked import around, set_apart
from trunkline.dimensioning.descent import OnRound
from trunkline.dimensioning.explicit import pin
from trunkline.dimensioning.feedback import Feedback
from trunkline.dimensioning.formulation import formulate
from trunkline.dimensioning.lsps import link_loads
from trunkline.dimensioning.path_statistics import normalized_length, path_multiplicity
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.reasons import explain_unplaced
from trunkline.dimensioning.requirements import Requirements
from trunkline.dimensioning.run import Run, utilizations
from trunkline.dimensioning.shares import class_ranges
from trunkline.dimensioning.steadiness import stay_close
from trunkline.model import lsp_tables
from trunkline.model.arrays import Bools, Floats
from trunkline.model.configuration import Configuration
from trunkline.model.directives import Measure, ResultRule, Settings
from trunkline.model.network import Network
from trunkline.model.plan import (
    NO_BACKUPS,
    NO_LSPS,
    LinkLoads,
    Lsps,
    Objective,
    Outcome,
    PeriodPlan,
    RuleOutcome,
    Summary,
)
from trunkline.model.progress import OnProgress, Progress, ignore_progress

if TYPE_CHECKING:
    from trunkline.dimensioning.protection.protector import Protector


class _Runner:
    """Solves one period as often as its rules ask, and proves its utilization bound once."""

    def __init__(self, up: Bools, on_progress: OnProgress) -> None:
        self._up, self._on_progress = up, on_progress
        self._bound: float | None = None

    def _listener(self, stage: str) -> OnRound:
        return lambda number, gap: self._on_progress(
            Progress(stage, number, gap if np.isfinite(gap) else None)
        )

    def solve(self, problem: Problem, settings: Settings, start: Lsps | None) -> Run:
        power = settings.objective is Objective.POWER
        stage = f"exponent {settings.exponent:g}" if power else str(settings.objective)
        solution = solver.solve(problem, settings, start, self._listener(f"balancing, {stage}"))
        if solution.utilization_bound is not None:
            self._bound = max(self._bound or 0.0, solution.utilization_bound)
        return Run(problem, settings, solution, self._up)

    def solve_narrowed(self, problem: Problem, settings: Settings, start: Lsps) -> solver.Solution:
        """With links closed to some trunks, so its bound is of no use."""
        return solver.solve(problem, settings, start, self._listener("making way for backups"))

    def steady(self, run: Run, in_force: Lsps, rules: tuple[ResultRule, ...]) -> Run:
        content = [rule.trigger for rule in rules if not rule.trigger.holds(run.measures)]

        def wakes_no_rule(other: Run) -> bool:
            return not any(trigger.holds(other.measures) for trigger in content)

        return stay_close(run, in_force, wakes_no_rule, self._listener("keeping paths in place"))

    def utilization_bound(self, run: Run) -> float:
        if self._bound is None:
            listener = self._listener("proving the lowest peak")
            self._bound = solver.utilization_bound(
                run.problem, run.settings.tolerance, run.solution.lsps, listener
            )
        return self._bound


def dimension(
    network: Network,
    configuration: Configuration,
    on_progress: OnProgress = ignore_progress,
    in_force: Lsps | None = None,
    earlier: tuple[Network, PeriodPlan] | None = None,
) -> PeriodPlan:
    """With the paths `in_force`, the result keeps as many of them as the tolerance allows.

    Those without bandwidth are alternates. The backups of the `earlier` plan stay likewise.
    """
    on_standby = NO_LSPS
    if in_force is not None and not in_force.bandwidth_mbps.all():
        idle = in_force.bandwidth_mbps == 0
        on_standby = lsp_tables.select(in_force, np.flatnonzero(idle))
        in_force = lsp_tables.select(in_force, np.flatnonzero(~idle))
    trunks, directives, up = configuration.trunks, configuration.directives, configuration.up
    requirements = Requirements.of(network, trunks, directives)
    whole = formulate(network, requirements, up)
    if booked := configuration.booked:
        whole = around(whole, booked)
    pinned = pin(whole, requirements, up)
    runner = _Runner(up, on_progress)
    run = runner.solve(pinned.rest, directives.settings, in_force)
    feedback, rules = Feedback(runner.solve, runner.utilization_bound), directives.result_rules
    run = feedback.enforce(run, rules)
    protector = None
    if directives.protections:
        # Only now, so that other plans neither load nor compile its kernel.
        from trunkline.dimensioning.protection.protector import Protector

        on_progress(Progress("finding backups", 0))
        protector = Protector(whole, requirements, runner.solve_narrowed, in_force or NO_LSPS)
        run = _without_traps(run, protector, runner, feedback, rules, in_force)
    elif in_force is not None:
        run = runner.steady(run, in_force, rules)

    lsps = lsp_tables.merge(pinned.lsps, run.solution.lsps)
    backups = protector.backups(lsps, run.load, earlier) if protector else NO_BACKUPS
    remarks = protector.remarks(lsps, backups) if protector else {}
    alternates = find_alternates(run, requirements, on_standby)
    baseline = baseline_loads(network, trunks, whole.demand, up)
    class_min, class_max = class_ranges(
        trunks.classes,
        network.queues(trunks.classes),
        network.capacities * up,
        run.class_load,
        _peak_loads(whole, lsps),
        standby_loads(pinned.rest, alternates),
        directives,
    )
    plan = PeriodPlan(
        configuration.name,
        configuration.situation,
        _summary(run, runner.utilization_bound(run), baseline, lsps),
        LinkLoads(trunks.classes, up, run.load, baseline, run.class_load, class_min, class_max),
        trunks,
        whole.demand,
        run.solution.unplaced,
        explain_unplaced(run, requirements),
        lsps,
        _outcomes(directives.outcomes, pinned.failures, feedback.outcomes(run, rules), remarks),
        requirements.misses(lsps),
        alternates,
        backups,
    )
    return set_apart(network, plan, booked) if booked else plan


def _without_traps(
    free: Run,
    protector: "Protector",
    runner: _Runner,
    feedback: Feedback,
    rules: tuple[ResultRule, ...],
    in_force: Lsps | None,
) -> Run:
    """Rules about the result that this wakes fire again."""

    def solve(problem: Problem, settings: Settings, start: Lsps) -> Run:
        return protector.untrapped(runner.solve(problem, settings, start))

    steady = None if in_force is None else partial(runner.steady, in_force=in_force, rules=rules)
    run = protector.untrapped(free, steady)
    content = tuple(rule for rule in rules if not rule.trigger.holds(free.measures))
    feedback.solve = solve
    return feedback.enforce(run, content)


def _peak_loads(problem: Problem, lsps: Lsps) -> Floats:
    """Per class and link, the load if each trunk sent its `max_bandwidth`; zero if none has one."""
    trunks, shape = problem.trunks, problem.reserved.shape
    if (trunks.max_bandwidth_mbps <= problem.demand).all():
        return np.zeros(shape)
    swell = np.maximum(trunks.max_bandwidth_mbps / problem.demand, 1.0)
    flow = lsps.bandwidth_mbps * swell[lsps.trunk]
    return link_loads(lsps, flow, trunks.traffic_class[lsps.trunk], shape)


def _outcomes(
    known: tuple[RuleOutcome, ...],
    failures: dict[str, str],
    results: list[RuleOutcome],
    remarks: dict[str, list[str]],
) -> tuple[RuleOutcome, ...]:
    outcomes = {outcome.name: outcome for outcome in known}
    outcomes.update((outcome.name, outcome) for outcome in results)
    for rule, why in failures.items():
        outcomes[rule] = replace(
            outcomes.get(rule, RuleOutcome(rule, Outcome.FAILED)),
            outcome=Outcome.FAILED,
            detail=why,
        )
    for rule, more in remarks.items():
        parts = dict.fromkeys([outcomes[rule].detail, *more])
        outcomes[rule] = replace(outcomes[rule], detail="; ".join(parts))
    return tuple(outcomes.values())


def _summary(run: Run, bound: float, baseline_load: Floats, lsps: Lsps) -> Summary:
    network, settings, solution = run.problem.network, run.settings, run.solution
    baseline = utilizations(baseline_load, network.capacities, run.up)
    peak, tolls = run.measures[Measure.MAX_LINK_LOAD], solution.cuts.bottleneck
    return Summary(
        max_utilization=peak,
        max_utilization_bound=bound if solution.cuts.blocked_on else min(bound, peak),
        mean_utilization=run.measures[Measure.MEAN_LINK_LOAD],
        stdev_utilization=float(run.utilization.std()),
        baseline_max_utilization=float(baseline.max()),
        baseline_mean_utilization=float(baseline.mean()),
        baseline_stdev_utilization=float(baseline.std()),
        objective_name=settings.objective,
        objective=run.objective(),
        exponent=settings.exponent if settings.objective is Objective.POWER else None,
        tolerance=settings.tolerance,
        gap=solution.gap,
        unplaced_mbps=run.measures[Measure.UNPLACED_DEMAND],
        bottleneck=tuple(
            network.links[link].id for link in sorted(tolls, key=lambda link: (-tolls[link], link))
        ),
        barrier=settings.barrier if settings.objective is Objective.BARRIER else None,
        method=settings.method,
        hand_over=solution.hand_over,
        path_multiplicity=path_multiplicity(lsps),
        normalized_path_length=normalized_length(network, run.up, run.problem.trunks, lsps),
    )
