"""The unit of the analysis: one action of one rule, with the region in which it is taken."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Generic, TypeVar

from trunkline.policy import scopes
from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.regions import is_covered, region_of
from trunkline.policy.rules import Assignment, Effect, Rule

_Effect = TypeVar("_Effect", bound=Effect, covariant=True)


class Claim(Generic[_Effect]):
    __slots__ = ("effect", "place", "region", "rule", "size")

    def __init__(self, place: int, rule: Rule, effect: _Effect) -> None:
        self.place = place
        """The rule's number in the policy."""
        self.rule = rule
        self.effect = effect
        self.region = region_of(rule)
        self.size = scopes.size(rule.scope) if rule.cases is None else 0
        """Consumers let the smaller scope win. Rules that compare numbers have no size."""

    def is_narrower(self, other: "Claim[Effect]", budget: Budget) -> bool:
        """Whether it lies strictly inside the other."""
        spend = partial(budget.spend, on=self.rule)
        if self.rule.cases is None:
            return self.size < other.size and is_covered(self.region, other.region, spend)
        return is_covered(self.region, other.region, spend) and not is_covered(
            other.region, self.region, spend
        )


def claims_of(rules: Sequence[Rule], kind: type[_Effect]) -> list[Claim[_Effect]]:
    return [
        Claim(place, rule, effect)
        for place, rule in enumerate(rules)
        for effect in rule.effects
        if isinstance(effect, kind)
    ]


def by_priority(claims: Iterable[Claim[_Effect]]) -> dict[int, list[Claim[_Effect]]]:
    levels: dict[int, list[Claim[_Effect]]] = {}
    for claim in claims:
        levels.setdefault(claim.rule.priority, []).append(claim)
    return levels


def by_setting(claims: Iterable[Claim[Assignment]]) -> dict[str, list[Claim[Assignment]]]:
    settings: dict[str, list[Claim[Assignment]]] = {}
    for claim in claims:
        settings.setdefault(claim.effect.setting, []).append(claim)
    return settings
