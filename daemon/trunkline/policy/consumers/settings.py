"""Set, Increase and Decrease: the values that a run starts with, and the rules that adjust them."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.directives import (
    Adjustment,
    AllOf,
    AnyOf,
    Measure,
    ResultRule,
    Settings,
    Threshold,
)
from trunkline.model.plan import Objective, Outcome
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.precedence import Claim, Standing, decide
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.printer import condition_text
from trunkline.policy.rules import Assignment, Rule
from trunkline.policy.scopes import EVERYWHERE

Claims = Mapping[str, Sequence[Claim]]

_FIELDS: dict[str, Literal["objective", "exponent", "tolerance", "max_paths"]] = {
    "Objective": "objective",
    "Exponent": "exponent",
    "Tolerance": "tolerance",
    "MaxPaths": "max_paths",
}


def claims_by_setting(rules: Sequence[Rule]) -> Claims:
    """The assignments that hold from the start of a run."""
    claims: dict[str, list[Claim]] = {}
    for rule in rules:
        for effect in rule.effects:
            if rule.cases is None and isinstance(effect, Assignment):
                claims.setdefault(effect.setting, []).append(Claim(rule, effect))
    return claims


def run_settings(claims: Claims, ledger: Ledger) -> Settings:
    def chosen(setting: str, default: float | str) -> float | str:
        rivals = claims.get(setting)
        if not rivals:
            return default
        whole = np.zeros(1, np.int64)
        winners, standings = decide(rivals, 1, lambda _: whole, lambda _: "every run")
        for (rule, assignment), standing in zip(rivals, standings, strict=True):
            if standing.lost_to:
                ledger.record(rule, Outcome.OVERRIDDEN, _lost(assignment, standing.lost_to))
            else:
                ledger.record(rule, Outcome.APPLIED, assignment.text, firings=1)
        return rivals[int(winners[0])].assignment.value

    defaults = Settings()
    return Settings(
        Objective(str(chosen("Objective", defaults.objective))),
        float(chosen("Exponent", defaults.exponent)),
        float(chosen("Tolerance", defaults.tolerance)),
    )


def per_trunk(claims: Sequence[Claim], default: float, index: TrunkIndex, ledger: Ledger) -> Floats:
    winners, standings = decide(claims, len(index.trunks), index.matching, index.describe)
    for claim, standing in zip(claims, standings, strict=True):
        outcome, detail = _trunk_outcome(claim.assignment, standing)
        detail = "; ".join([detail, *index.unknown_names(claim.rule.scope)])
        ledger.record(claim.rule, outcome, detail, standing.held)
    # NOBODY is -1, which picks the default.
    values = np.array([*(claim.assignment.value for claim in claims), default], np.float64)
    return values[winners]


def result_rules(rules: Sequence[Rule], claims: Claims, ledger: Ledger) -> tuple[ResultRule, ...]:
    """A Set yields to an unconditional Set of higher priority. A step starts from any value."""
    strongest: dict[str, Rule] = {}
    for setting, rivals in claims.items():
        if general := [claim.rule for claim in rivals if claim.rule.scope == EVERYWHERE]:
            strongest[setting] = max(general, key=lambda rule: rule.priority)
    found = []
    for rule in rules:
        if rule.cases is None or rule.statement.condition is None:
            continue
        adjustments = []
        for effect in rule.effects:
            assert isinstance(effect, Assignment)
            rival = strongest.get(effect.setting)
            if rival and rival.priority > rule.priority and not effect.relative:
                ledger.record(rule, Outcome.OVERRIDDEN, _lost(effect, rival))
            else:
                value = Objective(effect.value) if isinstance(effect.value, str) else effect.value
                adjustments.append(Adjustment(_FIELDS[effect.setting], value, effect.relative))
        if adjustments:
            found.append(
                ResultRule(
                    rule.name,
                    AnyOf(
                        tuple(
                            AllOf(
                                tuple(
                                    Threshold(Measure(b.term), b.comparison, b.value)
                                    for b in c.bounds
                                )
                            )
                            for c in rule.cases
                        )
                    ),
                    tuple(adjustments),
                )
            )
            detail = f"{condition_text(rule.statement.condition)} did not hold"
            ledger.record(rule, Outcome.NOT_MATCHED, detail)
    return tuple(found)


def _trunk_outcome(assignment: Assignment, standing: Standing) -> tuple[Outcome, str]:
    matched, held, lost_to = standing
    if not matched:
        return Outcome.NOT_MATCHED, "no trunk matches"
    if lost_to is None:
        return Outcome.APPLIED, f"{assignment.text} for {held:,} trunk{'s' * (held != 1)}"
    if not held:
        return Outcome.OVERRIDDEN, _lost(assignment, lost_to)
    share = f"{held:,} of {matched:,} matching trunks"
    return Outcome.APPLIED, f"{assignment.text} for {share}; it yields to rule {lost_to.name}"


def _lost(assignment: Assignment, winner: Rule) -> str:
    return f"{assignment.text} yields to rule {winner.name}"
