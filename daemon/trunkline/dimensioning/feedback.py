"""Rules about the result: fire, dimension again, and repeat while the condition holds."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from trunkline.dimensioning.objectives import steep_tolerance
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.run import Run
from trunkline.model.directives import AllOf, Measure, ResultRule, Settings, Threshold, Trigger
from trunkline.model.plan import BarrierShape, Lsps, Objective, Outcome, RuleOutcome
from trunkline.model.units import format_bandwidth, format_percent

MAX_FIRINGS = 100
"""Per rule."""

_RANGES = {"exponent": (1.0, 1e9), "tolerance": (1e-9, 1.0), "max_paths": (1, 2**31 - 1)}
_BARRIER_STEPS = {
    "barrier_strength": ("strength_ms", BarrierShape.STRENGTHS),
    "barrier_exponent": ("exponent", BarrierShape.EXPONENTS),
}
# A rule gives up after this many firings in a row that brought its goal no nearer.
_PATIENCE = 12

Solve = Callable[[Problem, Settings, Lsps], Run]


def _thresholds(trigger: Trigger) -> list[Threshold]:
    if isinstance(trigger, Threshold):
        return [trigger]
    return [threshold for part in trigger.parts for threshold in _thresholds(part)]


def _always_holds(trigger: Trigger, lowest: dict[Measure, float]) -> bool:
    """Whether the trigger holds for every result whose measures are at least `lowest`."""
    if isinstance(trigger, Threshold):
        return trigger.comparison[0] == ">" and trigger.holds(lowest)
    verdicts = (_always_holds(part, lowest) for part in trigger.parts)
    return all(verdicts) if isinstance(trigger, AllOf) else any(verdicts)


def _distance(trigger: Trigger, measures: dict[Measure, float]) -> float:
    """How far a result is from making the trigger false, relative to its thresholds."""
    if isinstance(trigger, Threshold):
        beyond = (measures[trigger.measure] - trigger.value) / (trigger.value or 1.0)
        return beyond if trigger.comparison[0] == ">" else -beyond
    distances = [_distance(part, measures) for part in trigger.parts]
    return (
        min(distances, default=0.0) if isinstance(trigger, AllOf) else max(distances, default=0.0)
    )


def _adjusted(run: Run, rule: ResultRule) -> tuple[Problem, Settings] | None:
    """The next run's problem and settings, or None if the rule would change nothing."""
    problem, settings = run.problem, run.settings
    for step in rule.adjustments:
        if isinstance(step.value, Objective):
            settings = replace(settings, objective=step.value)
        elif step.setting == "max_paths":
            paths = np.clip(step.value + step.relative * problem.max_paths, *_RANGES["max_paths"])
            problem = replace(problem, max_paths=paths.astype(np.int64))
        elif step.setting in _BARRIER_STEPS:
            name, allowed = _BARRIER_STEPS[step.setting]
            value = step.value + step.relative * getattr(settings.barrier, name)
            changes: dict[str, Any] = {name: float(np.clip(value, *allowed))}
            if settings.objective is Objective.BARRIER:
                settings = replace(settings, barrier=replace(settings.barrier, **changes))
        else:
            value = step.value + step.relative * getattr(settings, step.setting)
            value = float(np.clip(value, *_RANGES[step.setting]))
            if step.setting == "tolerance":
                settings = replace(settings, tolerance=value)
            elif settings.objective is Objective.POWER:
                settings = replace(settings, exponent=value)
    unchanged = settings == run.settings and (problem.max_paths == run.problem.max_paths).all()
    return None if unchanged else (problem, settings)


def _describe(rule: ResultRule, run: Run) -> str:
    shown = []
    for measure in dict.fromkeys(threshold.measure for threshold in _thresholds(rule.trigger)):
        show = format_bandwidth if measure is Measure.UNPLACED_DEMAND else format_percent
        shown.append(f"{measure} is {show(run.measures[measure])}")
    settings = run.settings
    under = (
        f"with exponent {settings.exponent:g}"
        if settings.objective is Objective.POWER
        else f"under {settings.objective}"
    )
    return f"{' and '.join(shown)} {under}"


@dataclass
class Feedback:
    """Rules take turns by priority. One that is satisfied or has failed never fires again, and
    its condition is judged once more on the final result."""

    solve: Solve
    prove_utilization: Callable[[Run], float]
    _firings: dict[str, int] = field(default_factory=dict)
    _failures: dict[str, str] = field(default_factory=dict)

    def enforce(self, run: Run, rules: tuple[ResultRule, ...]) -> Run:
        done: list[ResultRule] = []
        while due := [r for r in rules if r not in done and r.trigger.holds(run.measures)]:
            rule = due[0]
            higher = [r for r in rules[: rules.index(rule)] if not r.trigger.holds(run.measures)]
            run = self._pursue(run, rule, higher)
            done.append(rule)
        return run

    def outcomes(self, run: Run, rules: tuple[ResultRule, ...]) -> list[RuleOutcome]:
        return [self._outcome(rule, run) for rule in rules]

    def _outcome(self, rule: ResultRule, run: Run) -> RuleOutcome:
        firings, state = self._firings.get(rule.rule, 0), _describe(rule, run)
        if rule.trigger.holds(run.measures):
            why = self._failures.get(rule.rule, "a later rule undid its effect")
            return RuleOutcome(rule.rule, Outcome.FAILED, firings, f"{state}; {why}")
        return RuleOutcome(
            rule.rule, Outcome.APPLIED if firings else Outcome.NOT_MATCHED, firings, state
        )

    def _fire(self, problem: Problem, settings: Settings, last: Run, trigger: Trigger) -> Run:
        """A steep objective is slow to solve, so only a run that may be the last is made exact."""
        rough = steep_tolerance(settings.exponent, settings.tolerance)
        if settings.objective is Objective.POWER and rough > settings.tolerance:
            last = self.solve(problem, replace(settings, tolerance=rough), last.solution.lsps)
            if trigger.holds(last.measures):
                return replace(last, settings=settings)
        return self.solve(problem, settings, last.solution.lsps)

    def _pursue(self, run: Run, rule: ResultRule, higher: list[ResultRule]) -> Run:
        """Fire `rule` until it is content, without waking any of `higher`. Returns the best run."""
        trigger = rule.trigger
        about_peak = any(
            threshold.measure is Measure.MAX_LINK_LOAD and threshold.comparison[0] == ">"
            for threshold in _thresholds(trigger)
        )
        bound = self.prove_utilization(run) if about_peak else 0.0
        lowest = dict.fromkeys(Measure, 0.0) | {Measure.MAX_LINK_LOAD: min(bound, 1.0)}
        out_of_reach = _always_holds(trigger, lowest)
        best, idle, why = run, 0, f"it gave up after {MAX_FIRINGS} firings"

        def consider(candidate: Run) -> bool:
            nonlocal best
            before, after = (_distance(trigger, each.measures) for each in (best, candidate))
            unplaced = [each.measures[Measure.UNPLACED_DEMAND] for each in (best, candidate)]
            better = after < before or not trigger.holds(candidate.measures)
            if better and unplaced[1] <= unplaced[0] * (1 + 1e-3):
                best = candidate
            return after < before - 1e-5

        for firing in range(1, MAX_FIRINGS + 1):
            if (adjusted := _adjusted(run, rule)) is None:
                why = "firing again would change nothing"
                break
            self._firings[rule.rule] = firing
            run = self._fire(*adjusted, run, trigger)
            if woken := [other.rule for other in higher if other.trigger.holds(run.measures)]:
                self._failures[rule.rule] = f"going further would break rule {woken[0]}"
                return best
            idle = 0 if consider(run) else idle + 1
            if not trigger.holds(best.measures):
                return best
            if out_of_reach or idle >= _PATIENCE:
                why = "further firings brought no gain"
                break

        raises_exponent = any(
            step.setting == "exponent" and step.relative and float(step.value) > 0
            for step in rule.adjustments
        )
        if (
            about_peak
            and raises_exponent
            and bound <= 1
            and run.settings.objective is Objective.POWER
        ):
            # MinMax is where a rising exponent leads.
            min_max = replace(run.settings, objective=Objective.MIN_MAX)
            run = self.solve(run.problem, min_max, run.solution.lsps)
            if not any(other.trigger.holds(run.measures) for other in higher):
                consider(run)
        if about_peak:
            possible = f"the best possible maxLinkLoad is {format_percent(bound)}"
            why = (
                f"the goal is out of reach: {possible}"
                if out_of_reach
                else f"{why}, though {possible}"
            )
        self._failures[rule.rule] = why
        return best
