"""Tells which consumers a change of policy concerns."""

import hashlib
import json

from trunkline.policy.printer import body_text
from trunkline.policy.rules import Policy, Recurrence, Rule
from trunkline.policy.vocabulary import Consumer


def fingerprints(policy: Policy) -> dict[Consumer, str]:
    """For each consumer, a digest of the rules that it goes by. Comments and places are not in it.

    Dimensioning also goes by the scheduler's periods, drains and time zone.
    """
    said: dict[Consumer, list[tuple[str, int, str]]] = {consumer: [] for consumer in Consumer}
    for rule in policy.rules:
        words = rule.name, rule.priority, body_text(rule.statement)
        said[rule.consumer].append(words)
        if _shapes_the_calendar(rule):
            said[Consumer.DIMENSIONING].append(words)
    return {
        consumer: hashlib.sha256(json.dumps(rules).encode()).hexdigest()
        for consumer, rules in said.items()
    }


def _shapes_the_calendar(rule: Rule) -> bool:
    only_runs = all(isinstance(effect, Recurrence) for effect in rule.effects)
    return rule.consumer is Consumer.SCHEDULER and not only_runs
