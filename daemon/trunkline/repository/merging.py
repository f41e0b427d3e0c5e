"""Edits of a store's groups, as functions of values."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from trunkline.repository.content import named, tidy, with_above
from trunkline.repository.pairing import CLOSEST_FIRST, Placed, pairs, placed
from trunkline.repository.store import Group, Groups, StoredRule


class Merged(NamedTuple):
    groups: Groups
    leftovers: list[Placed]
    """Stored in an applied group, and not in its file."""
    still_disabled: list[Placed]


def merged(stored: Groups, applied: Groups, *, prune: bool) -> Merged:
    old, new = placed(stored), placed(applied)
    partners = pairs(old, new, CLOSEST_FIRST)
    still_disabled = []
    for place, (group, rule) in enumerate(new):
        if place in partners and rule.enabled and not old[partners[place]].rule.enabled:
            new[place] = Placed(group, replace(rule, enabled=False))
            still_disabled.append(old[partners[place]])
    successors = {before: after for after, before in partners.items()}
    names = {one.rule.statement.name for one in new} - {None}
    files = {group.name: group for group in applied}

    # What stays keeps its place: after the applied rule that it followed, or else at the start.
    staying: dict[tuple[str, int | None], list[StoredRule]] = defaultdict(list)
    anchors: dict[str, int] = {}
    leftovers = []
    for place, (group, rule) in enumerate(old):
        if place in successors:
            if new[successors[place]].group == group:
                anchors[group] = successors[place]
        elif rule.statement.name not in names and not (prune and group in files):
            staying[group, anchors.get(group)].append(rule)
            leftovers += [old[place]] if group in files else []

    rules = {name: staying[name, None] for name in (*files, *(group.name for group in stored))}
    for place, (group, rule) in enumerate(new):
        rules[group] += [rule, *staying[group, place]]
    below = {group.name: group.below for group in stored}
    partial = {one.group for one in leftovers}
    below |= {x.name: x.below for x in applied if x.below or x.name not in partial}
    groups = [Group(name, tuple(rules[name]), below[name]) for name in rules]
    return Merged(_settled(groups, stored), leftovers, still_disabled)


def without(stored: Groups, names: Collection[str]) -> Groups:
    """A rule takes the comments just above it along. Those before a blank line are not its own."""
    groups = []
    for group in stored:
        rules: list[StoredRule] = []
        orphans: tuple[str, ...] = ()
        for rule in group.rules:
            above = rule.statement.above
            if rule.name in names:
                orphans += above[: len(above) - above[::-1].index("")] if "" in above else ()
            else:
                rules.append(with_above(rule, orphans + above) if orphans else rule)
                orphans = ()
        groups.append(Group(group.name, tuple(rules), orphans + group.below))
    return _settled(groups, stored)


def switched(stored: Groups, names: Collection[str], *, enabled: bool) -> Groups:
    def switch(rule: StoredRule) -> StoredRule:
        return replace(rule, enabled=enabled) if rule.name in names else rule

    return tuple(replace(group, rules=tuple(map(switch, group.rules))) for group in stored)


def _settled(groups: Sequence[Group], stored: Groups) -> Groups:
    """A group goes when an edit leaves nothing in it."""
    were_empty = {group.name for group in stored if not (group.rules or group.below)}
    return named(x for x in map(tidy, groups) if x.rules or x.below or x.name in were_empty)
