"""What one rule came to: what it matches, where it wins, and against whom."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.explanations.contests import Evidence, action_of, agree, ground
from trunkline.model.plan import RuleOutcome
from trunkline.policy.consumers.precedence import Claim
from trunkline.policy.consumers.scope_index import Axis, ScopeIndex
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.printer import name_text
from trunkline.policy.rules import (
    ALLOCATE_MAX,
    ALLOCATE_MIN,
    Assignment,
    Avoid,
    LspSetup,
    Order,
    Rule,
)
from trunkline.policy.vocabulary import Consumer

_WHOLE_RUN = (
    *("Objective", "Exponent", "Tolerance", "Reduction", "Method"),
    *("BarrierStrength", "BarrierExponent", "BarrierWidth"),
)
_MOST_EXAMPLES = 3


@dataclass(frozen=True)
class Rival:
    rule: str
    action: str
    count: int
    """Of the items that the two contest."""
    ground: str


@dataclass(frozen=True)
class ActionStanding:
    action: str
    noun: str
    """What it is about: `trunk`, `queue`, `link` or `run`."""
    matched: int
    examples: tuple[str, ...]
    won: int | None = None
    """None for an action that adds to those of other rules and so contests nothing."""
    beats: tuple[Rival, ...] = ()
    yields_to: tuple[Rival, ...] = ()


@dataclass(frozen=True)
class RuleExplanation:
    outcome: RuleOutcome | None
    """None for a rule that only sets up the calendar."""
    actions: tuple[ActionStanding, ...]


class _Items(NamedTuple):
    noun: str
    lookup: ScopeIndex
    describe: Callable[[int], str] | None


def explain_rule(evidence: Evidence, rule: Rule) -> RuleExplanation:
    outcome = next((one for one in evidence.plan.rules if one.name == rule.name), None)
    if rule.consumer is not Consumer.DIMENSIONING or rule.cases is not None:
        return RuleExplanation(outcome, ())
    actions = (x for x in rule.effects if isinstance(x, Assignment | Avoid | LspSetup | Order))
    return RuleExplanation(outcome, tuple(_standing(evidence, rule, action) for action in actions))


def _standing(
    evidence: Evidence, rule: Rule, action: Assignment | Avoid | LspSetup | Order
) -> ActionStanding:
    noun, index, describe = _items(
        evidence, action.setting if isinstance(action, Assignment) else ""
    )
    held = index.mask(evidence.reach(rule, action))
    matched = np.flatnonzero(held)
    examples = tuple(map(describe, matched[:_MOST_EXAMPLES].tolist())) if describe else ()
    if not isinstance(action, Assignment):
        return ActionStanding(action.text, noun, len(matched), examples)

    own, undecided, stronger = Claim(rule, action), held.copy(), True
    beats, yields_to = [], []
    for rival in evidence.claims[action.setting]:
        if rival.rule is rule:
            stronger = False
            continue
        items = np.flatnonzero(index.mask(evidence.in_period(rival.rule)))
        items = items[(undecided if stronger else held)[items]]
        undecided[items] = False
        if not len(items) or agree(own, rival):
            continue
        if stronger:
            held[items] = False
            yields_to.append(
                Rival(rival.rule.name, action_of(rival), len(items), ground(rival, own))
            )
        else:
            beats.append(Rival(rival.rule.name, action_of(rival), len(items), ground(own, rival)))
    won = int(held.sum())
    return ActionStanding(
        action_of(own), noun, len(matched), examples, won, (*beats,), (*yields_to,)
    )


def _items(evidence: Evidence, setting: str) -> _Items:
    network, trunks = evidence.network, TrunkIndex(evidence.network, evidence.configuration.trunks)
    classes, links = evidence.configuration.trunks.classes, network.links
    if setting in _WHOLE_RUN:
        return _Items("run", ScopeIndex(1), None)
    if setting == "SpareCapacity":
        every_link = Axis("Link", np.arange(len(links)), network.link_index)
        return _Items("link", ScopeIndex(len(links), every_link), lambda link: links[link].id)
    if setting in (ALLOCATE_MIN, ALLOCATE_MAX):
        rows, at = np.nonzero(network.queues(classes) | (setting == ALLOCATE_MAX))
        axes = Axis("OA", rows, trunks.class_codes), Axis("Link", at, network.link_index)

        def queue(item: int) -> str:
            return f"{name_text(classes[rows[item]])} on {links[at[item]].id}"

        return _Items("queue", ScopeIndex(len(rows), *axes), queue)
    return _Items("trunk", trunks, trunks.describe)
