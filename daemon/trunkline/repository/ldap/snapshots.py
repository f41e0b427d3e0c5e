"""A tree of entries to a Snapshot."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from trunkline.model.units import quoted
from trunkline.policy import limits
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError
from trunkline.policy.formatter import document_text
from trunkline.policy.naming import name_rules
from trunkline.policy.parser import too_many_rules
from trunkline.policy.syntax import Document, Statement
from trunkline.repository.ldap.decoding import read_rule
from trunkline.repository.ldap.entries import GROUP, HEAD, Entry
from trunkline.repository.ldap.tree import Tree, version_of
from trunkline.repository.ldap.wording import comments
from trunkline.repository.store import Group, Groups, Snapshot, StoredRule


class Draft(NamedTuple):
    """A group whose unnamed rules have no name yet."""

    name: str
    rules: Sequence[tuple[Statement, bool]]
    below: tuple[str, ...]


def named(drafts: Sequence[Draft]) -> Groups:
    drafts = sorted(drafts, key=lambda draft: draft.name)
    names = iter(name_rules([one for draft in drafts for one, _ in draft.rules])[0])
    return tuple(
        Group(name, tuple([StoredRule(next(names), *rule) for rule in rules]), below)
        for name, rules, below in drafts
    )


def group_name(entry: Entry, name: str) -> str:
    if not name or not name.isprintable() or "/" in name or name in (".", ".."):
        raise entry.fault(f"{quoted(name)} cannot name a group", "write the name of a file")
    return name


class SnapshotReader:
    """Decodes a rule again only when one of its entries has changed."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[list[Entry], tuple[Statement, bool]]] = {}
        self._faults: list[Diagnostic] = []

    def snapshot(self, tree: Tree) -> Snapshot:
        self._faults = []
        drafts: dict[str, Draft] = {}
        with self._noting():
            HEAD.check(tree.head)
            tree.linked(tree.head, "pcimGroupsAuxContainedSet")
        room = limits.MAX_RULES
        for entry in sorted(tree.children[tree.head.key], key=lambda entry: entry.key):
            with self._noting():
                draft = self._group(tree, entry, room)
                room -= len(draft.rules)
                if drafts.setdefault(draft.name, draft) is not draft:
                    raise entry.fault(f"two groups are called {quoted(draft.name)}", "rename one")
        self._known = {key: known for key, known in self._known.items() if key in tree.entries}
        faults = tuple(dict.fromkeys(self._faults))[: limits.MAX_ERRORS]
        return Snapshot(named(list(drafts.values())), version_of(tree.entries), faults)

    def _group(self, tree: Tree, entry: Entry, room: int) -> Draft:
        name = group_name(entry, entry.get("pcimGroupName"))
        members = tree.children[entry.key]
        if len(members) > room:
            raise PolicyError(too_many_rules(entry.position))
        below: tuple[str, ...] = ()
        with self._noting():
            below = comments(entry, "trunklineCommentBelow", entry.ordered("trunklineCommentBelow"))
            GROUP.check(entry)
            tree.linked(entry, "pcimRulesAuxContainedSet")
        rules = []
        for member in sorted(members, key=_place):
            try:
                rules.append(self._rule(tree, member))
            except PolicyError as error:
                self._faults += error.diagnostics
        draft = _as_in_a_file(Draft(name, rules, below))
        with self._noting():
            check_size(entry, draft)
        return draft

    def _rule(self, tree: Tree, entry: Entry) -> tuple[Statement, bool]:
        entries = [entry]
        for one in entries:
            entries += tree.children.get(one.key, ())
        known = self._known.get(entry.key)
        if known is None or known[0] != entries:
            known = self._known[entry.key] = entries, read_rule(tree, entry)
        return known[1]

    @contextmanager
    def _noting(self) -> Iterator[None]:
        try:
            yield
        except PolicyError as error:
            self._faults += error.diagnostics


def check_size(entry: Entry, draft: Draft) -> None:
    statements = tuple([statement for statement, _ in draft.rules])
    # Laying the text out is slow, and needed only where even a generous estimate is too large.
    lines = [*draft.below]
    for statement in statements:
        lines += (statement.at.source, *statement.above, *statement.beside)
    if sum([4 * len(line.encode()) + 110 for line in lines]) <= limits.MAX_FILE_BYTES:
        return
    text = document_text(Document(draft.name, statements, draft.below))
    if len(text.encode()) > limits.MAX_FILE_BYTES:
        message = f"the group is larger than {limits.MAX_FILE_BYTES >> 20} MiB, which is the limit"
        raise entry.fault(message, "split it into parts", Code.LIMIT)


def _place(entry: Entry) -> tuple[int, str]:
    return entry.number("trunklineOrder", sys.maxsize), entry.key


def _as_in_a_file(draft: Draft) -> Draft:
    """Text has no blank line at its start or its end."""
    name, rules, below = draft
    if below[-1:] == ("",):
        below = below[:-1]
    if not rules and below[:1] == ("",):
        below = below[1:]
    if rules and rules[0][0].above[:1] == ("",):
        first, enabled = rules[0]
        rules = [(replace(first, above=first.above[1:]), enabled), *rules[1:]]
    return Draft(name, rules, below)
