"""Sums up what the actions of each rule came to."""

from collections import defaultdict
from collections.abc import Iterable

from trunkline.model.plan import Outcome, RuleOutcome
from trunkline.policy.rules import Rule

_MOST_TELLING_FIRST = (Outcome.FAILED, Outcome.APPLIED, Outcome.NOT_MATCHED, Outcome.OVERRIDDEN)


class Ledger:
    def __init__(self) -> None:
        self._entries: defaultdict[str, list[RuleOutcome]] = defaultdict(list)

    def record(self, rule: Rule, outcome: Outcome, detail: str, firings: int = 0) -> None:
        self._entries[rule.name].append(RuleOutcome(rule.name, outcome, firings, detail))

    def outcomes(self, rules: Iterable[Rule]) -> tuple[RuleOutcome, ...]:
        return tuple(_merged(self._entries[rule.name]) for rule in rules)


def _merged(entries: list[RuleOutcome]) -> RuleOutcome:
    if len(entries) == 1:
        return entries[0]
    return RuleOutcome(
        entries[0].name,
        min((entry.outcome for entry in entries), key=_MOST_TELLING_FIRST.index),
        max(entry.firings for entry in entries),
        "; ".join(dict.fromkeys(entry.detail for entry in entries)),
    )
