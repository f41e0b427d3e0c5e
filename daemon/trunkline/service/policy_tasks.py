"""Reading, checking and changing the policy stores, in worker processes.

An editor asks for a check at every pause in typing, so this module must stay quick to import.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from trunkline.errors import InputError
from trunkline.formats.inputs import read_network
from trunkline.model.network import Network
from trunkline.policy.diagnostics import Diagnostic, PolicyError
from trunkline.repository import open_repositories
from trunkline.repository.editing import (
    Edits,
    Rewrite,
    rewriting,
    rule_lines,
    texts_of,
    unshown_faults,
)
from trunkline.repository.feed import Rules
from trunkline.repository.ldap.options import LdapOptions
from trunkline.repository.store import Repository, Revision, Snapshot
from trunkline.service.workers import Notes
from trunkline.sources import Sources

MOST_DIAGNOSTICS = 1000
_LONGEST_MESSAGE = 2000
_NO_STORE = "no store is configured; name a folder under policies in trunkline.toml"
_OUTDATED = "someone else has changed the store since that version was read; read it again"
_NOTHING = Snapshot((), "")


def diagnostic_json(one: Diagnostic) -> dict[str, Any]:
    return {
        "severity": one.severity,
        "code": one.code,
        "line": one.at.line,
        "column": one.at.column,
        "message": one.message[:_LONGEST_MESSAGE],
        "suggestion": one.suggestion[:_LONGEST_MESSAGE],
    }


@dataclass(frozen=True)
class Stores:
    sources: Sources
    ldap: LdapOptions

    def by_location(self) -> dict[str, Repository]:
        """A location that is named twice counts where it comes first."""
        stores: dict[str, Repository] = {}
        for store in open_repositories(self.sources.policies, self.ldap):
            stores.setdefault(store.location, store)
        return stores


@dataclass(frozen=True)
class Listing:
    stores: Stores

    def __call__(self, notes: Notes) -> bytes:
        items: list[dict[str, Any]] = []
        snapshots = []
        for location, store in self.stores.by_location().items():
            snapshot, error, read_only = _NOTHING, None, None
            try:
                snapshot, read_only = store.read(missing_ok=True), store.why_read_only()
            except InputError as failure:
                error = str(failure)
            snapshots.append(snapshot)
            items.append({"location": location, "error": error, "read_only": read_only})
        for item, snapshot, lines in zip(items, snapshots, rule_lines(snapshots), strict=True):
            texts = texts_of(snapshot).items()
            item["version"], item["notes"] = snapshot.version, snapshot.notes
            item["unreadable"] = [f"{x.at.file}: {x.message}" for x in unshown_faults(snapshot)]
            item["files"] = [
                {"name": name, "text": text, "rule_lines": lines[name]} for name, text in texts
            ]
        return _json({"items": items})


@dataclass(frozen=True)
class Recalling:
    stores: Stores
    location: str
    number: int

    def __call__(self, notes: Notes) -> bytes:
        texts = self.stores.by_location()[self.location].texts_at(self.number)
        return _json({"files": [{"name": name, "text": text} for name, text in texts.items()]})


@dataclass(frozen=True)
class Change:
    stores: Stores
    location: str
    """Empty if no store is configured."""
    version: str | None
    edits: Edits

    def checked(self, stores: dict[str, Repository], notes: Notes) -> tuple[Rewrite, str | None]:
        """With what keeps it from being applied, apart from errors in the rules."""
        snapshots, obstacle = {} if stores else {"": _NOTHING}, None if stores else _NO_STORE
        for location, store in stores.items():
            try:
                snapshots[location] = store.read(missing_ok=True)
            except InputError as error:
                if location == self.location:
                    raise
                obstacle = f"the whole policy cannot be checked while a store is away: {error}"
        rewrite = rewriting(snapshots, self.location, self.edits, self._network(notes))
        if self.version not in (None, rewrite.base.version):
            obstacle = _OUTDATED
        return rewrite, obstacle

    def _network(self, notes: Notes) -> Network | None:
        """A broken network file has its own alarm, and must not keep rules from being mended."""
        sources = self.stores.sources
        capacity = sources.default_capacity_mbps
        with suppress(InputError):
            return read_network(sources.network, default_capacity_mbps=capacity, notes=notes)
        return None


@dataclass(frozen=True)
class Trying:
    change: Change

    def __call__(self, notes: Notes) -> bytes:
        rewrite, obstacle = self.change.checked(self.change.stores.by_location(), notes)
        errors_first = sorted(rewrite.findings, key=lambda x: x.diagnostic.severity != "error")
        answer = {
            "version": rewrite.base.version,
            "valid": not rewrite.errors,
            "changes": rewrite.changes_anything,
            "refusal": obstacle,
            "diagnostics": [
                diagnostic_json(diagnostic) | {"store": store, "file": file}
                for diagnostic, store, file in errors_first[:MOST_DIAGNOSTICS]
            ],
        }
        return _json(answer)


class Stored(NamedTuple):
    revision: Revision
    policy_revision: str | None


@dataclass(frozen=True)
class Applying:
    change: Change
    who: str
    message: str | None

    def __call__(self, notes: Notes) -> Stored | str:
        """Or why it is refused. Raises InputError for errors in the rules."""
        stores = self.change.stores.by_location()
        rewrite, obstacle = self.change.checked(stores, notes)
        if obstacle:
            return obstacle
        if rewrite.errors:
            raise PolicyError(*rewrite.errors)
        if not rewrite.changes_anything:
            return "the store already holds this, so there is nothing to change"
        try:
            expected = Rules.of(rewrite.sources).revision
        except InputError:  # Another store is broken.
            expected = None
        store = stores[self.change.location]
        try:
            return store.why_read_only() or Stored(
                rewrite.commit(store, self.who, self.message), expected
            )
        except InputError as error:
            return str(error)


def _json(answer: dict[str, Any]) -> bytes:
    """A file's name need not be valid Unicode, which orjson would refuse."""
    return json.dumps(answer).encode()
