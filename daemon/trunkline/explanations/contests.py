"""Which rule gives a setting its value at one point, and which rules lose to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from trunkline.model.calendar import Calendar
from trunkline.model.configuration import Configuration
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.policy import scopes
from trunkline.policy.consumers.precedence import Claim, claims_by_setting, strength
from trunkline.policy.paths import BrokenPath, NodeNames
from trunkline.policy.rules import ALLOCATE_MIN, Effect, LspSetup, Policy, Rule
from trunkline.policy.vocabulary import Consumer


@dataclass(frozen=True)
class Setting:
    name: str
    value: str
    rule: str | None
    """None if no rule sets it."""
    remarks: tuple[str, ...] = ()
    """The rules that lost, and whatever else bears on the value."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One configuration, from the rules to the result."""

    network: Network
    policy: Policy
    """Bound to the network."""
    calendar: Calendar
    configuration: Configuration
    plan: PeriodPlan

    @cached_property
    def rules(self) -> list[Rule]:
        """The dimensioning rules, strongest first."""
        own = (rule for rule in self.policy.rules if rule.consumer is Consumer.DIMENSIONING)
        return sorted(own, key=strength)

    @cached_property
    def claims(self) -> dict[str, list[Claim]]:
        return claims_by_setting(self.rules)

    def in_period(self, rule: Rule) -> scopes.Scope:
        point = {"Period": self.configuration.situation.period.casefold()}
        return tuple(box for box in rule.scope if scopes.holds((box,), point))

    def reach(self, rule: Rule, action: Effect) -> scopes.Scope:
        """Where an action counts. An explicit LSP does only between the ends of its path."""
        scope = self.in_period(rule)
        if not isinstance(action, LspSetup):
            return scope
        try:
            path = self._nodes.resolve(action.path)
        except BrokenPath:
            return scope
        ends = {
            axis: scopes.Names(frozenset({self.network.nodes[node].name}), False)
            for axis, node in (("Ingress", path[0]), ("Egress", path[-1]))
        }
        return scopes.intersection(scope, (tuple(ends.get(x, scopes.ANY) for x in scopes.AXES),))

    @cached_property
    def _nodes(self) -> NodeNames:
        return NodeNames(self.network)

    def holds(self, rule: Rule, point: Mapping[str, str]) -> bool:
        return scopes.holds(self.in_period(rule), point)

    def setting(self, name: str, point: Mapping[str, str], default: str) -> Setting:
        rivals = [claim for claim in self.claims.get(name, ()) if self.holds(claim.rule, point)]
        if not rivals:
            return Setting(name, default, None)
        winner, *others = rivals
        remarks = (
            f"rule {other.rule.name} asks for the same"
            if agree(winner, other)
            else f"beats {_value(other)} of rule {other.rule.name}, by {ground(winner, other)}"
            for other in others
        )
        return Setting(name, _value(winner), winner.rule.name, tuple(remarks))

    def why_down(self, link: int) -> str | None:
        its_id = self.network.links[link].id
        if self.configuration.up[link]:
            return None
        situation = self.configuration.situation
        rules = dict.fromkeys(
            f"rule {drain.rule}"
            for drain in self.calendar.drains
            if its_id in drain.links
            and drain.links <= situation.drained
            and (drain.periods is None or situation.period in drain.periods)
        )
        return f"drained by {' and '.join(rules)}" if rules else "down"


def agree(one: Claim, other: Claim) -> bool:
    return (one.rule.priority, one.assignment.value) == (
        other.rule.priority,
        other.assignment.value,
    )


def ground(winner: Claim, loser: Claim) -> str:
    """Why one claim beats another that it does not agree with."""
    high, low = winner.rule.priority, loser.rule.priority
    return f"priority {high} over {low}" if high > low else "narrower scope"


def action_of(claim: Claim) -> str:
    """With only the claim's own half of `Allocate min 10% max 30%`."""
    setting, text = claim.assignment.setting, claim.assignment.text
    return f"{setting} {_value(claim)}" if setting.startswith("Allocate") else text


def _value(claim: Claim) -> str:
    """As it is written: `40ms` of `Set MaxDelay 40ms`, or `10%` of `Allocate min 10% max 30%`."""
    setting, text = claim.assignment.setting, claim.assignment.text
    value = text.partition(setting.removeprefix("Allocate") + " ")[2]
    return value.partition(" max ")[0] if setting == ALLOCATE_MIN else value
