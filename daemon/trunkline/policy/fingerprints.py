"""Tells which consumers a change of policy concerns."""

import hashlib
import json

from trunkline.policy.printer import body_text
from trunkline.policy.rules import Policy, Recurrence, Rule
from trunkline.policy.vocabulary import Consumer


def fingerprints(policy: Policy) -> dict[Consumer, str]:
    """For each consumer, a digest of the rules that it goes by. Comments and places are not in it.

    Dimensioning also goes by the scheduler's periods, drains and time zone, and by where Rebalance
    rules hold, since those trunks get alternates.
    """
    said: dict[Consumer, list[tuple[str, int, str]]] = {consumer: [] for consumer in Consumer}
    for rule in policy.rules:
        words = rule.name, rule.priority, body_text(rule.statement)
        said[rule.consumer].append(words)
        if _shapes_the_calendar(rule):
            said[Consumer.DIMENSIONING].append(words)
    said[Consumer.DIMENSIONING] += [("", 0, scope) for scope in _rebalanced_scopes(policy)]
    return {
        consumer: hashlib.sha256(json.dumps(rules).encode()).hexdigest()
        for consumer, rules in said.items()
    }


def _shapes_the_calendar(rule: Rule) -> bool:
    only_runs = all(isinstance(effect, Recurrence) for effect in rule.effects)
    return rule.consumer is Consumer.SCHEDULER and not only_runs


def _rebalanced_scopes(policy: Policy) -> list[str]:
    """The conditions without their numbers, which dimensioning has no use for."""
    found = set()
    for rule in policy.rules:
        if rule.consumer is Consumer.DRTM and rule.orders("Rebalance"):
            boxes = [[(sorted(side.listed), side.excluded) for side in box] for box in rule.scope]
            found.add(json.dumps(boxes))
    return sorted(found)
