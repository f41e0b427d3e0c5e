"""Decides between rules that give one setting a value: by priority, then by the narrower scope.

Where neither decides, the values are equal: a policy with a conflict never reaches a consumer.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from trunkline.model.arrays import Bools, Ints
from trunkline.policy import scopes
from trunkline.policy.consumers.scope_index import ScopeIndex
from trunkline.policy.rules import Assignment, Rule

NOBODY = -1
"""As an index it picks the last entry, which is where tables of values keep the default."""


class Claim(NamedTuple):
    rule: Rule
    assignment: Assignment


class Standing(NamedTuple):
    """How a claim fared."""

    matched: int
    held: int
    """The items that it won, or shares with a claim of the same priority and value."""
    lost_to: Rule | None
    """One of the rules that took the others."""


def strength(rule: Rule) -> tuple[int, int]:
    """A sort key in which the smaller wins: the higher priority, then the smaller scope."""
    return -rule.priority, scopes.size(rule.scope)


def claims_by_setting(rules: Iterable[Rule]) -> dict[str, list[Claim]]:
    """The assignments that hold from the start of a run, in the order of the rules."""
    claims: dict[str, list[Claim]] = {}
    for rule in rules:
        for effect in rule.effects:
            if rule.cases is None and isinstance(effect, Assignment):
                claims.setdefault(effect.setting, []).append(Claim(rule, effect))
    return claims


def ranks_of(claims: Sequence[Claim]) -> Ints:
    """Numbers that are equal for claims of the same priority and value, and then one for NOBODY."""
    codes: dict[object, int] = {}
    keys = ((rule.priority, assignment.value) for rule, assignment in claims)
    return np.array([*(codes.setdefault(key, len(codes)) for key in keys), NOBODY], np.int64)


def decide(claims: Sequence[Claim], index: ScopeIndex) -> tuple[Ints, list[Standing]]:
    """Takes the strongest claim first. Gives each item's claim or NOBODY, and the standings."""
    winners, ranks = np.full(index.count, NOBODY, np.int64), ranks_of(claims)
    undecided = np.ones(index.count, bool)
    standings: list[Standing] = []
    for _, level in groupby(claims, lambda claim: claim.rule.priority):
        taken = []
        repeats: dict[object, Standing] = {}
        for rule, assignment in level:
            number, key = len(standings), (rule.scope, assignment.value)
            if (standing := repeats.get(key)) is None:
                matched, items, lost = _contested(index, rule.scope, undecided)
                holders, held = winners[items], len(items)
                if np.count_nonzero(holders != NOBODY):
                    beaten = items[(holders != NOBODY) & (ranks[holders] != ranks[number])]
                    held, items = held - len(beaten), items[holders == NOBODY]
                    lost = int(beaten.min()) if len(beaten) else lost
                winners[items] = number
                taken.append(items)
                lost_to = None if lost is None else claims[winners[lost]].rule
                standing = repeats[key] = Standing(matched, held, lost_to)
            standings.append(standing)
        undecided[np.concatenate(taken)] = False
    return winners, standings


def _contested(
    index: ScopeIndex, scope: scopes.Scope, undecided: Bools
) -> tuple[int, Ints, int | None]:
    """How many items match, those that no higher priority took, and the first that one did."""
    few = index.if_few(scope)
    if few is not None:
        still_open = undecided[few]
        items = few[still_open]
        return len(few), items, None if len(items) == len(few) else int(few[~still_open].min())
    inside = index.mask(scope)
    matched, still_open = int(np.count_nonzero(inside)), inside & undecided
    items = still_open.nonzero()[0]
    inside ^= still_open
    return matched, items, None if len(items) == matched else int(inside.argmax())
