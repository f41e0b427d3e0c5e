"""The history: one entry for each revision, beside the head and so outside what readers fetch."""

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from trunkline.errors import InputError
from trunkline.model.wording import printable
from trunkline.policy.syntax import Statement
from trunkline.repository.ldap.changes import Change
from trunkline.repository.ldap.entries import FORMAT, OPERATIONAL, Entry
from trunkline.repository.ldap.link import Link
from trunkline.repository.ldap.searching import Scope, search
from trunkline.repository.ldap.snapshots import Draft, group_name, named
from trunkline.repository.ldap.tree import check_format
from trunkline.repository.ldap.wording import code_text, comment_places, comments, parse_rule
from trunkline.repository.store import KEPT_REVISIONS, Groups, Revision, Snapshot

_REVISION = "(objectClass=trunklineRevision)"
_DETAILS = ("trunklineRevisionNumber", "trunklineAuthor", "trunklineTime", "trunklineSummary")
_TIME = "%Y%m%d%H%M%SZ"
_MAX_CONTENT_BYTES = 64 * 2**20
_BY_ANOTHER_TOOL = "changed with another tool"


def content_of(snapshot: Snapshot) -> bytes:
    """A fault marks the groups as only the part that could be read."""
    groups = [
        {
            "name": group.name,
            "rules": [
                {
                    "text": code_text(rule.statement),
                    "above": rule.statement.above,
                    "beside": rule.statement.beside,
                    "places": comment_places(rule.statement),
                    "enabled": rule.enabled,
                }
                for rule in group.rules
            ],
            "below": group.below,
        }
        for group in snapshot.groups
    ]
    faults = [f"{fault.at.file}: {fault.message}" for fault in snapshot.faults]
    return json.dumps({"groups": groups, "faults": faults}).encode()


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def revision_entries(link: Link, history_dn: str) -> list[Entry]:
    """Oldest first, and without their content."""
    entries = search(link, history_dn, Scope.CHILDREN, (*_DETAILS, OPERATIONAL), _REVISION)
    return sorted(entries, key=number_of)


def number_of(entry: Entry) -> int:
    return entry.number("trunklineRevisionNumber")


def revision_of(entry: Entry) -> Revision:
    who, what = printable(entry.get("trunklineAuthor")), entry.get("trunklineSummary")
    return Revision(number_of(entry), who, _time(entry, "trunklineTime"), what)


def foreign_revision(link: Link, newest: Entry, number: int) -> Revision:
    """Credited to whoever wrote last."""
    found = search(link, newest.dn, Scope.BASE, ("modifiersName", "modifyTimestamp"))
    if not found or "modifyTimestamp" not in found[0].attributes:
        return Revision(number, "unknown", now(), _BY_ANOTHER_TOOL)
    who = found[0].get("modifiersName") or "unknown"
    return Revision(number, who, _time(found[0], "modifyTimestamp"), _BY_ANOTHER_TOOL)


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def recording(
    link: Link, history_dn: str, kept: Sequence[Entry], new: Sequence[tuple[Revision, bytes]]
) -> list[Change]:
    """Adds revisions, each with its content, and drops the oldest."""
    changes = [Change(entry, None) for entry in kept[: len(new) - KEPT_REVISIONS]]
    if not kept and not search(link, history_dn, Scope.BASE, ("objectClass",)):
        changes.append(Change(None, Entry(history_dn, {"objectClass": ["trunklineHistory"]})))
    for revision, content in new:
        if len(content) > _MAX_CONTENT_BYTES:
            size = f"{_MAX_CONTENT_BYTES >> 20} MiB"
            raise InputError(f"the rules take more than {size}, which is the limit; remove some")
        values = {
            "objectClass": "trunklineRevision",
            "trunklineFormat": str(FORMAT),
            "trunklineRevisionNumber": str(revision.number),
            "trunklineAuthor": revision.who,
            "trunklineTime": revision.when.strftime(_TIME),
            "trunklineSummary": revision.what,
            "trunklineContent": base64.b64encode(zlib.compress(content)).decode(),
        }
        attributes = {name: [value] for name, value in values.items() if value}
        changes.append(Change(None, Entry(f"cn={revision.number},{history_dn}", attributes)))
    return changes


def groups_of(link: Link, history_dn: str, number: int) -> Groups | None:
    dn = f"cn={number},{history_dn}"
    found = search(link, dn, Scope.BASE, ("trunklineFormat", "trunklineContent"), _REVISION)
    if not found:
        return None
    entry = found[0]
    check_format(entry)
    try:
        packed = base64.b64decode(entry.get("trunklineContent"))
        content = json.loads(zlib.decompressobj().decompress(packed, _MAX_CONTENT_BYTES))
        if content["faults"]:
            raise InputError(
                f"revision {number} cannot be restored, as part of it could not be read as rules "
                f"({printable(content['faults'][0])}); choose another"
            )
        return named(
            [
                Draft(
                    group_name(entry, group["name"]),
                    [_rule(entry, rule) for rule in group["rules"]],
                    comments(entry, "trunklineCommentBelow", group["below"]),
                )
                for group in content["groups"]
            ]
        )
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error):
        raise entry.fault("trunklineContent is damaged", "choose another revision") from None


def _rule(entry: Entry, rule: Mapping[str, Any]) -> tuple[Statement, bool]:
    statement = parse_rule(entry, rule["text"], rule["above"], rule["beside"], rule["places"])
    return statement, bool(rule["enabled"])


def _time(entry: Entry, attribute: str) -> datetime:
    try:
        return datetime.strptime(entry.get(attribute), _TIME).replace(tzinfo=UTC)
    except ValueError:
        raise entry.fault(f"{attribute} cannot be read", "write it as 20270110020000Z") from None
