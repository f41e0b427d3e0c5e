"""Searches for every kind of conflict. Only rules of one priority can conflict."""

from collections.abc import Iterator, Sequence

from trunkline.model.network import Network
from trunkline.policy.analysis.allocations import Allocations
from trunkline.policy.analysis.avoidance import avoidance_conflicts
from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim, by_priority, claims_of
from trunkline.policy.analysis.findings import Conflict
from trunkline.policy.analysis.periods import period_conflicts
from trunkline.policy.analysis.prefixes import with_disjoint_prefixes
from trunkline.policy.analysis.routes import NetworkRoutes, WrittenRoutes
from trunkline.policy.analysis.sizes import size_conflicts
from trunkline.policy.analysis.values import value_conflicts
from trunkline.policy.diagnostics import Diagnostic, PolicyError
from trunkline.policy.limits import MAX_ERRORS
from trunkline.policy.rules import ALLOCATE_MAX, ALLOCATE_MIN, Assignment, Rule
from trunkline.policy.vocabulary import SETTINGS, Subject

_PER_LINK = {ALLOCATE_MIN, ALLOCATE_MAX} | {
    name for name, usage in SETTINGS.items() if Subject.LINK in usage.varies_by
}


def conflicts_as_written(rules: Sequence[Rule]) -> Iterator[Conflict]:
    """Those that hold on any network. Raises PolicyError at the limit of work."""
    budget = Budget(len(rules))
    rules = with_disjoint_prefixes(rules, budget)
    yield from period_conflicts(rules, budget)
    yield from _of_settings(claims_of(rules, Assignment), Allocations(rules, None, budget), budget)
    yield from avoidance_conflicts(rules, WrittenRoutes(rules), budget)


def conflicts_on(network: Network, rules: Sequence[Rule]) -> Iterator[Conflict]:
    """Those that a network can add. The rules' links must be bound to it."""
    budget = Budget(len(rules))
    claims = [
        Claim(place, rule, effect)
        for place, rule in enumerate(rules)
        for effect in rule.effects
        if isinstance(effect, Assignment) and effect.setting in _PER_LINK
    ]
    yield from _of_settings(claims, Allocations(rules, network, budget), budget)
    yield from avoidance_conflicts(rules, NetworkRoutes(network), budget)


def conflict_errors(*searches: Iterator[Conflict]) -> list[Diagnostic]:
    """One error for each set of actions, however many cases and searches show it."""
    errors: dict[object, Diagnostic] = {}
    for search in searches:
        try:
            for conflict in search:
                parties = frozenset((x.rule.name, x.effect.text) for x in conflict.claims)
                if parties not in errors:
                    errors[parties] = conflict.diagnostic()
                if len(errors) >= MAX_ERRORS:
                    break
        except PolicyError as limit:
            return [*errors.values(), *limit.diagnostics]
    return list(errors.values())


def _of_settings(
    claims: list[Claim[Assignment]], allocations: Allocations, budget: Budget
) -> Iterator[Conflict]:
    for level in by_priority(claims).values():
        yield from value_conflicts(level, budget)
        yield from size_conflicts(level, budget)
        yield from allocations.conflicts(level)
