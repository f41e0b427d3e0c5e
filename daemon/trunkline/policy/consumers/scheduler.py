"""The scheduler's consumer: Period, Drain and TimeZone rules in, a calendar out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trunkline.model.calendar import (
    DEFAULT_PERIOD,
    MINUTES_PER_WEEK,
    Calendar,
    Drain,
    Situation,
    Stretch,
)
from trunkline.model.network import Network
from trunkline.model.plan import Outcome, RuleOutcome
from trunkline.policy import scopes
from trunkline.policy.links import NetworkLinks
from trunkline.policy.paths import BrokenPath
from trunkline.policy.rules import Assignment, DrainLink, PeriodTimes, Policy, Rule


class Timetable(NamedTuple):
    calendar: Calendar
    failures: dict[str, str]
    """Why, for each Drain rule that names a link that the network lacks."""
    drain_rules: tuple[str, ...]

    def outcomes(self, situation: Situation) -> tuple[RuleOutcome, ...]:
        """What the Drain rules came to in one configuration."""
        drained: dict[str, set[str]] = {}
        for drain in self.calendar.drains:
            in_period = drain.periods is None or situation.period in drain.periods
            if in_period and drain.links <= situation.drained:
                drained.setdefault(drain.rule, set()).update(drain.links)

        def outcome(rule: str) -> RuleOutcome:
            if rule in self.failures:
                return RuleOutcome(rule, Outcome.FAILED, 0, self.failures[rule])
            if rule in drained:
                links = ", ".join(sorted(drained[rule]))
                return RuleOutcome(rule, Outcome.APPLIED, 1, f"drains {links}")
            return RuleOutcome(rule, Outcome.NOT_MATCHED, 0, "it drains at another time")

        return tuple(map(outcome, self.drain_rules))


def period_names(policy: Policy) -> list[str]:
    """The periods that the policy defines, each as it is first spelt."""
    names: dict[str, str] = {}
    for rule in policy.rules:
        for effect in rule.effects:
            if isinstance(effect, PeriodTimes):
                names.setdefault(effect.name.casefold(), effect.name)
    return list(names.values())


def time_zone_of(policy: Policy) -> str:
    zones = [
        (rule.priority, str(effect.value))
        for rule in policy.rules
        for effect in rule.effects
        if isinstance(effect, Assignment) and effect.setting == "TimeZone"
    ]
    return max(zones, default=(0, "UTC"))[1]


def compile_timetable(policy: Policy, network: Network, periods: Sequence[str]) -> Timetable:
    """`periods` are all that a condition can hold in. Raises PolicyError for an ambiguous link."""
    links = NetworkLinks(network)
    drains, failures, drain_rules = [], {}, dict[str, None]()
    by_priority = sorted(policy.rules, key=lambda rule: rule.priority)
    for rule in policy.rules:
        for effect in rule.effects:
            if not isinstance(effect, DrainLink):
                continue
            drain_rules[rule.name] = None
            try:
                ids = frozenset(network.links[link].id for link in links.resolve(effect.link))
            except BrokenPath as reason:
                failures[rule.name] = str(reason)
            else:
                drains.append(Drain(rule.name, ids, effect.window, _periods_of(rule, periods)))
    week = _week(by_priority, period_names(policy))
    return Timetable(
        Calendar(time_zone_of(policy), week, tuple(drains)), failures, tuple(drain_rules)
    )


def _periods_of(rule: Rule, periods: Sequence[str]) -> frozenset[str] | None:
    if rule.scope == scopes.EVERYWHERE:
        return None
    return frozenset(x for x in periods if scopes.holds(rule.scope, {"Period": x.casefold()}))


def _week(by_priority: Sequence[Rule], defined: list[str]) -> tuple[Stretch, ...]:
    names = [DEFAULT_PERIOD, *defined]
    numbers = {name.casefold(): number for number, name in enumerate(names)}
    period_at = np.zeros(MINUTES_PER_WEEK, np.int64)
    for rule in by_priority:
        for effect in rule.effects:
            if isinstance(effect, PeriodTimes):
                for start, end in effect.spans:
                    period_at[start:end] = numbers[effect.name.casefold()]
    starts = np.flatnonzero(np.diff(period_at, prepend=-1)).tolist()
    return tuple(Stretch(minute, names[period_at[minute]]) for minute in starts)
