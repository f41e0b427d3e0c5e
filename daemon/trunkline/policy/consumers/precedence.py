"""Decides between rules that give one setting a value: by priority, then by the narrower scope."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.model.arrays import Ints
from trunkline.policy import scopes
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError
from trunkline.policy.limits import MAX_ERRORS
from trunkline.policy.rules import Assignment, Rule

NOBODY = -1


class Claim(NamedTuple):
    rule: Rule
    assignment: Assignment


class Standing(NamedTuple):
    """How a claim fared."""

    matched: int
    held: int
    """The items that it won, or shares with an equal claim."""
    lost_to: Rule | None
    """One of the rules that took the others."""


def decide(
    claims: Sequence[Claim],
    count: int,
    matching: Callable[[scopes.Scope], Ints],
    describe: Callable[[int], str],
) -> tuple[Ints, list[Standing]]:
    """The winning claim for each of `count` items, or NOBODY, and the standing of each claim.

    Raises PolicyError where neither priority nor scope decides between two values.
    """
    sizes = [scopes.size(claim.rule.scope) for claim in claims]
    priorities = np.array([claim.rule.priority for claim in claims], np.int64)
    codes: dict[float | str, int] = {}
    values = np.array([codes.setdefault(claim.assignment.value, len(codes)) for claim in claims])
    winners = np.full(count, NOBODY, np.int64)
    standings: dict[int, Standing] = {}
    first_with: dict[scopes.Scope, int] = {}
    conflicts = []
    # In this order, a claim that should win an item comes before those that should lose it.
    for number in sorted(range(len(claims)), key=lambda n: (-claims[n].rule.priority, sizes[n])):
        rule = claims[number].rule
        twin = first_with.setdefault(rule.scope, number)
        if priorities[twin] > rule.priority:
            matched, _, lost_to = standings[twin]
            standings[number] = Standing(matched, 0, lost_to or claims[twin].rule)
            continue
        if twin != number and values[twin] == values[number]:
            standings[number] = standings[twin]
            continue
        items = matching(rule.scope)
        holders = winners[items]
        taken = holders != NOBODY
        if not taken.any():
            winners[items] = number
            standings[number] = Standing(len(items), len(items), None)
            continue
        winners[items[~taken]] = number
        rivals = holders[taken]
        level = priorities[rivals] == rule.priority
        beaten = ~level | (values[rivals] != values[number])
        lost = rivals[beaten]
        lost_to = claims[lost.min()].rule if len(lost) else None
        standings[number] = Standing(len(items), len(items) - len(lost), lost_to)
        for rival in sorted(set(rivals[level & beaten].tolist())):
            narrower = sizes[rival] < sizes[number]
            if not (narrower and scopes.lies_within(claims[rival].rule.scope, rule.scope)):
                case = describe(int(items[holders == rival].min()))
                conflicts.append(
                    _conflict(claims[min(rival, number)], claims[max(rival, number)], case)
                )
                break
        if len(conflicts) >= MAX_ERRORS:
            break
    if conflicts:
        raise PolicyError(*conflicts)
    return winners, [standings[number] for number in range(len(claims))]


def _conflict(earlier: Claim, later: Claim, case: str) -> Diagnostic:
    message = (
        f"rule {later.rule.name} ({later.assignment.text}) conflicts with rule {earlier.rule.name} "
        f"at {earlier.rule.statement.at} ({earlier.assignment.text}): both hold for {case}"
    )
    advice = "give one a higher priority, or narrow its condition"
    return Diagnostic(Code.CONFLICT, later.rule.statement.at, message, advice)


def strength(rule: Rule) -> tuple[int, int]:
    """A sort key in which the smaller wins: the higher priority, then the smaller scope."""
    return -rule.priority, scopes.size(rule.scope)
