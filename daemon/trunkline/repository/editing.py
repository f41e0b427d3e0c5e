"""A store as the texts of its files, and replacing whole ones, as an editor does."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from trunkline.errors import InputError
from trunkline.formats.text import line_at
from trunkline.model.network import Network
from trunkline.model.units import quoted
from trunkline.policy.analysis.review import review_policy
from trunkline.policy.compiler import Source, collector_paused
from trunkline.policy.diagnostics import Code, Diagnostic, Severity
from trunkline.policy.naming import name_rules
from trunkline.repository.changes import is_in
from trunkline.repository.content import enforced_sources, named, rules_of
from trunkline.repository.difference import difference, summary
from trunkline.repository.files import is_policy_name
from trunkline.repository.group_text import group_text, parse_group
from trunkline.repository.store import Group, Repository, Revision, Snapshot, Texts

Edits = Mapping[str, str | None]
"""The new text of each file, or None to delete it."""

_LONGEST_NAME_BYTES = 255


class Finding(NamedTuple):
    diagnostic: Diagnostic
    store: str
    file: str | None
    """None for what no text shows."""


def texts_of(snapshot: Snapshot) -> dict[str, str]:
    kept = snapshot.texts
    return {x.name: kept[x.name] if x.name in kept else group_text(x) for x in snapshot.groups}


def unshown_faults(snapshot: Snapshot) -> list[Diagnostic]:
    """Of what the texts leave out: a broken entry of a directory, or a file that is not text."""
    return [one for one in snapshot.faults if PurePath(one.at.file).name not in snapshot.texts]


def rule_lines(snapshots: Sequence[Snapshot]) -> list[dict[str, dict[str, int]]]:
    """For each store and file, the line of its text at which each rule starts."""
    with collector_paused():
        stores = [[_at_lines(group, one) for group in one.groups] for one in snapshots]
    statements = [rule.statement for groups in stores for rule in rules_of(groups)]
    names = iter(name_rules(statements)[0])
    return [
        {x.name: {next(names): rule.statement.at.line for rule in x.rules} for x in groups}
        for groups in stores
    ]


def _at_lines(group: Group, snapshot: Snapshot) -> Group:
    is_from_text = group.name in snapshot.texts
    return group if is_from_text else parse_group(group.name, group_text(group), group.name)[0]


@dataclass(frozen=True)
class Rewrite:
    base: Snapshot
    result: Snapshot
    sources: list[Source]
    """Of the whole policy that would result."""
    findings: list[Finding]
    errors: list[Diagnostic]
    """Those that stand in the way. One that another store already has does not."""

    @property
    def changes_anything(self) -> bool:
        base, result = self.base, self.result
        is_reworded = any(result.texts.get(name) != text for name, text in base.texts.items())
        return is_reworded or bool(base.faults) or named(result.groups) != base.groups

    def commit(self, store: Repository, who: str, message: str | None) -> Revision:
        """Only without errors. Raises InputError, which may be ChangedMeanwhile."""
        groups = named(self.result.groups)
        what = message or summary(difference(self.base.groups, groups))
        return store.commit(self.base, groups, what, who=who, texts=self.result.texts)


def rewriting(
    snapshots: Mapping[str, Snapshot], location: str, edits: Edits, network: Network | None
) -> Rewrite:
    """Checks edits of one of the stores together with all the others. Raises InputError."""
    after = _Policy(snapshots, location, edits)
    findings = after.findings(network)
    errors = [one for one in findings if one.diagnostic.severity is Severity.ERROR]
    # Two broken stores could otherwise never be mended, since a change is to one.
    if errors and all(one.store != location for one in errors):
        before = _Policy(snapshots, location, {}).findings(network)
        errors = [one for one in errors if one not in before]
    in_the_way = [one.diagnostic for one in errors]
    return Rewrite(snapshots[location], after.stores[location], after.sources, findings, in_the_way)


class _Policy:
    """All stores, read from their texts so that findings point into those."""

    def __init__(self, snapshots: Mapping[str, Snapshot], location: str, edits: Edits) -> None:
        self._places: dict[str, tuple[str, str | None]] = {}
        self.stores: dict[str, Snapshot] = {}
        with collector_paused():
            for store, snapshot in snapshots.items():
                self.stores[store] = self._read(store, snapshot, edits if store == location else {})

    @property
    def sources(self) -> list[Source]:
        return enforced_sources(*self.stores.values())

    def findings(self, network: Network | None) -> list[Finding]:
        found = review_policy(self.sources, network).diagnostics
        return [Finding(one, *self._places[one.at.file]) for one in found]

    def _read(self, store: str, snapshot: Snapshot, edits: Edits) -> Snapshot:
        texts, groups = _edited(texts_of(snapshot), edits), []
        faults = [one for one in unshown_faults(snapshot) if not _is_dropped(one, snapshot, edits)]
        for name, text in texts.items():
            label = f"{store}/{name}" if name in self._places else name
            self._places[label] = store, name
            group, more = parse_group(name, text, label)
            groups.append(group)
            faults += more
        for fault in faults:
            self._places.setdefault(fault.at.file, (store, None))
        return Snapshot(tuple(groups), snapshot.version, tuple(faults), texts=texts)


def _edited(stored: Texts, edits: Edits) -> dict[str, str]:
    texts = dict(stored)
    for name, text in edits.items():
        if name not in stored:
            _check_name(name)
        if text is None:
            texts.pop(name, None)
        elif text != stored.get(name):
            texts[name] = _as_read_back(name, text)
    return dict(sorted(texts.items()))


def _check_name(name: str) -> None:
    is_plain = name.isprintable() and name == name.strip() and not {"/", "\\"} & set(name)
    if not (is_plain and is_policy_name(name) and len(name.encode()) <= _LONGEST_NAME_BYTES):
        raise InputError(
            f"{quoted(name)} cannot name a policy file; write a name that ends in .policy, has no "
            "slash, and does not start with a dot, # or ~"
        )


def _as_read_back(name: str, text: str) -> str:
    """It ends with a line break, without which it could look half saved."""
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("holds a NUL character; remove it", name, line_at(text, text.index("\0")))
    return unicodedata.normalize("NFC", text.removesuffix("\n") + "\n")


def _is_dropped(fault: Diagnostic, snapshot: Snapshot, edits: Edits) -> bool:
    """By replacing its group or, if it is in none, all of them."""
    names = [group.name for group in snapshot.groups]
    if own := [name for name in names if is_in(fault, name)]:
        return all(name in edits for name in own)
    # Past a limit, whole groups are unread, and they would be lost.
    return fault.code is not Code.LIMIT and bool(edits) and all(name in edits for name in names)
