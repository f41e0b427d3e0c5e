"""What the groups of any store mean: the names of their rules, and what is enforced."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath

from trunkline.policy.compiler import Source
from trunkline.policy.diagnostics import Diagnostic
from trunkline.policy.naming import name_rules
from trunkline.policy.syntax import Document, Statement
from trunkline.repository.store import Group, Groups, Snapshot, StoredRule


def rules_of(groups: Iterable[Group]) -> list[StoredRule]:
    return [rule for group in groups for rule in group.rules]


def named(groups: Iterable[Group]) -> Groups:
    """Sorted, with each unnamed rule named. Disabled rules count, so disabling renames nothing."""
    groups = sorted(groups, key=lambda group: group.name)
    names = iter(name_rules([rule.statement for rule in rules_of(groups)])[0])
    return tuple(
        Group(
            group.name,
            tuple([StoredRule(next(names), x.statement, x.enabled) for x in group.rules]),
            group.below,
        )
        for group in groups
    )


def with_above(rule: StoredRule, above: Iterable[str]) -> StoredRule:
    return replace(rule, statement=replace(rule.statement, above=_single_spaced(above)))


def tidy(group: Group) -> Group:
    """As it would be read back from text, which has no blank line at its start or its end."""
    rules, below = group.rules, _single_spaced(group.below)
    if below[-1:] == ("",):
        below = below[:-1]
    if rules and rules[0].statement.above[:1] == ("",):
        rules = (with_above(rules[0], rules[0].statement.above[1:]), *rules[1:])
    return Group(group.name, rules, below[1:] if not rules and below[:1] == ("",) else below)


def enforced_sources(*snapshots: Snapshot) -> list[Source]:
    """The enabled rules, each at its own position, and the faults."""
    rules = [rule for snapshot in snapshots for rule in rules_of(snapshot.groups)]
    statements = iter(_enabled_statements(rules))
    sources: list[Source] = []
    for snapshot in snapshots:
        faults: dict[str, list[Diagnostic]] = {}
        for fault in snapshot.faults:
            faults.setdefault(PurePath(fault.at.file).name, []).append(fault)
        for group in snapshot.groups:
            own = tuple([next(statements) for rule in group.rules if rule.enabled])
            file = own[0].at.file if own else ""
            file = file if PurePath(file).name == group.name else group.name
            sources += [Document(file, own, group.below), *faults.pop(group.name, ())]
        sources += [fault for others in faults.values() for fault in others]
    return sources


def _enabled_statements(rules: Sequence[StoredRule]) -> list[Statement]:
    """The twin of a disabled unnamed rule is told its name, or it would take that of the other."""
    enabled = [rule.statement for rule in rules if rule.enabled]
    if all(rule.enabled or rule.statement.name for rule in rules):
        return enabled
    among_all = name_rules([rule.statement for rule in rules])[0]
    wanted = [name for name, rule in zip(among_all, rules, strict=True) if rule.enabled]
    return [
        statement if name == alone else replace(statement, name=name)
        for statement, name, alone in zip(enabled, wanted, name_rules(enabled)[0], strict=True)
    ]


def _single_spaced(lines: Iterable[str]) -> tuple[str, ...]:
    return tuple([x for has_text, run in groupby(lines, bool) for x in (run if has_text else [""])])
