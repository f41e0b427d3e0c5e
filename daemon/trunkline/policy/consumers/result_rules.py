"""Rules about the result: when each fires in one period, and what it then adjusts."""

from collections.abc import Iterable, Sequence

from trunkline.model.directives import (
    Adjustable,
    Adjustment,
    AllOf,
    AnyOf,
    Measure,
    ResultRule,
    Threshold,
    Trigger,
)
from trunkline.model.plan import Objective, Outcome
from trunkline.policy import scopes
from trunkline.policy.consumers.outcomes import Ledger, yields
from trunkline.policy.consumers.precedence import Claim
from trunkline.policy.consumers.settings import Claims
from trunkline.policy.printer import condition_text
from trunkline.policy.rules import Assignment, Case, Rule

_FIELDS: dict[str, Adjustable] = {
    "Objective": "objective",
    "Exponent": "exponent",
    "Tolerance": "tolerance",
    "MaxPaths": "max_paths",
    "BarrierStrength": "barrier_strength",
    "BarrierExponent": "barrier_exponent",
}
_PERIOD = scopes.AXES.index("Period")


def result_rules(rules: Iterable[Rule], claims: Claims, ledger: Ledger) -> tuple[ResultRule, ...]:
    """A Set yields to one of higher priority for the whole network. A step starts from any value.

    Takes the rules highest priority first, with only the cases that hold in the period.
    """
    strongest = {setting: _strongest_general(claims.get(setting, ())) for setting in _FIELDS}
    found = []
    for rule in rules:
        if rule.cases is None or rule.statement.condition is None:
            continue
        adjustments = []
        for effect in rule.effects:
            assert isinstance(effect, Assignment) and not isinstance(effect.value, tuple)
            rival = strongest[effect.setting]
            if rival and rival.priority > rule.priority and not effect.relative:
                ledger.record(rule, Outcome.OVERRIDDEN, yields(effect, rival))
            else:
                value = Objective(effect.value) if isinstance(effect.value, str) else effect.value
                adjustments.append(Adjustment(_FIELDS[effect.setting], value, effect.relative))
        if adjustments:
            found.append(ResultRule(rule.name, _trigger(rule.cases), tuple(adjustments)))
            detail = f"{condition_text(rule.statement.condition)} did not hold"
            ledger.record(rule, Outcome.NOT_MATCHED, detail)
    return tuple(found)


def _strongest_general(claims: Sequence[Claim]) -> Rule | None:
    for rule, _ in claims:
        if scopes.size(_in_any_period(rule.scope)) == scopes.size(scopes.EVERYWHERE):
            return rule
    return None


def _in_any_period(scope: scopes.Scope) -> scopes.Scope:
    return tuple((*box[:_PERIOD], scopes.ANY, *box[_PERIOD + 1 :]) for box in scope)


def _trigger(cases: Sequence[Case]) -> Trigger:
    ways: list[Trigger] = []
    for case in cases:
        bounds = [Threshold(Measure(one.term), one.comparison, one.value) for one in case.bounds]
        ways.append(bounds[0] if len(bounds) == 1 else AllOf(tuple(bounds)))
    return ways[0] if len(ways) == 1 else AnyOf(tuple(ways))
