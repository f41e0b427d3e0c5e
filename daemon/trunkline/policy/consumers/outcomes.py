"""Sums up what the actions of each rule came to."""

from collections.abc import Iterable, Sequence

import numpy as np

from trunkline.model.arrays import Ints
from trunkline.model.directives import NO_RULE
from trunkline.model.plan import Outcome, RuleOutcome
from trunkline.model.wording import counted
from trunkline.policy.consumers.precedence import Claim, Standing
from trunkline.policy.rules import Assignment, Rule

_MOST_TELLING_FIRST = (Outcome.FAILED, Outcome.APPLIED, Outcome.NOT_MATCHED, Outcome.OVERRIDDEN)


class Ledger:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self._numbers = {rule.name: number for number, rule in enumerate(rules)}
        self._entries: list[list[RuleOutcome]] = [[] for _ in self._numbers]

    def record(self, rule: Rule, outcome: Outcome, detail: str, firings: int = 0) -> None:
        entry = RuleOutcome(rule.name, outcome, firings, detail)
        self._entries[self._numbers[rule.name]].append(entry)

    def record_standing(
        self, claim: Claim, standing: Standing, item: str, remarks: Iterable[str] = ()
    ) -> None:
        """`item` is what the claim competed for, such as `trunk`."""
        outcome, detail = _verdict(claim.assignment, standing, item)
        self.record(claim.rule, outcome, "; ".join([detail, *remarks]), standing.held)

    def numbers(self, claims: Sequence[Claim]) -> Ints:
        """Where each claim's rule is among the outcomes, and then NO_RULE for NOBODY."""
        return np.array([*(self._numbers[rule.name] for rule, _ in claims), NO_RULE], np.int64)

    def outcomes(self) -> tuple[RuleOutcome, ...]:
        return tuple(map(_merged, self._entries))


def yields(assignment: Assignment, winner: Rule) -> str:
    return f"{assignment.text} yields to rule {winner.name}"


def _verdict(assignment: Assignment, standing: Standing, item: str) -> tuple[Outcome, str]:
    matched, held, lost_to = standing
    if not matched:
        return Outcome.NOT_MATCHED, f"no {item} matches"
    if lost_to is None:
        return Outcome.APPLIED, f"{assignment.text} for {counted(held, item)}"
    if not held:
        return Outcome.OVERRIDDEN, yields(assignment, lost_to)
    share = f"{held:,} of {matched:,} matching {item}s"
    return Outcome.APPLIED, f"{assignment.text} for {share}; it yields to rule {lost_to.name}"


def _merged(entries: list[RuleOutcome]) -> RuleOutcome:
    if len(entries) == 1:
        return entries[0]
    return RuleOutcome(
        entries[0].name,
        min((entry.outcome for entry in entries), key=_MOST_TELLING_FIRST.index),
        max(entry.firings for entry in entries),
        "; ".join(dict.fromkeys(part for entry in entries for part in entry.detail.split("; "))),
    )
