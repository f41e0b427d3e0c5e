"""One commit: the changed entries, the head and the history, in one transaction."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from trunkline.errors import InputError
from trunkline.model.wording import printable
from trunkline.policy.diagnostics import PolicyError
from trunkline.repository.ldap import revisions
from trunkline.repository.ldap.changes import Change, changes, wanted_entries
from trunkline.repository.ldap.entries import Entry
from trunkline.repository.ldap.link import Link
from trunkline.repository.ldap.searching import Scope, search
from trunkline.repository.ldap.snapshots import SnapshotReader
from trunkline.repository.ldap.transaction import sweep, transact
from trunkline.repository.ldap.tree import Tree
from trunkline.repository.ldap.url import Url
from trunkline.repository.store import Groups, Revision, Snapshot, Unavailable

_BASE_CLASSES = {
    "ou": ["organizationalUnit"],
    "o": ["organization"],
    "cn": ["applicationProcess"],
    "dc": ["organization", "dcObject"],
}


def commit(
    link: Link,
    url: Url,
    stored: Mapping[str, Entry],
    base: Snapshot,
    groups: Groups,
    revision: Revision,
) -> Revision:
    """`stored` holds the entries of `base`. Gives `revision` its number."""
    tree = Tree(stored) if stored else None
    head_dn, creation = (tree.head.dn, []) if tree else _place(link, url)
    wanted = wanted_entries(head_dn, groups, stored)
    # What could not be read back must not be written.
    readable = SnapshotReader().snapshot(Tree(wanted))
    if readable.faults:
        raise PolicyError(*readable.faults)
    if len(readable.groups) != len(groups):
        raise InputError("two groups have the same name; rename one")

    kept = revisions.revision_entries(link, url.history)
    number = max([tree.revision if tree else 0, *map(revisions.number_of, kept)]) + 1
    new = []
    before = revisions.content_of(base)
    if tree and revisions.digest_of(before) != tree.head.get("trunklineDigest"):
        newest = max(stored.values(), key=lambda entry: entry.csn)
        new.append((revisions.foreign_revision(link, newest, number), before))
    revision = replace(revision, number=number + len(new))
    content = revisions.content_of(readable)
    new.append((revision, content))
    writes = changes(stored, wanted, revision.number, revisions.digest_of(content))
    writes += revisions.recording(link, url.history, kept, new)
    sweep(link, head_dn)
    transact(link, [*creation, *writes], revision.number)
    # The commit stands. Readers skip what is left, and the next commit sweeps it.
    with suppress(Unavailable):
        sweep(link, head_dn)
    return revision


def _place(link: Link, url: Url) -> tuple[str, list[Change]]:
    """The DN for a new head, spelled as the server will, and the base entry if it is missing."""
    if found := search(link, url.base, Scope.BASE, ("objectClass",)):
        return f"cn=policy,{found[0].dn}", []
    first, *others = re.findall(r"(?:[^,\\]|\\.)+", url.base)
    kind, _, value = (part.strip() for part in first.partition("="))
    classes = _BASE_CLASSES.get(kind.lower())
    if not classes:
        raise Unavailable("the base DN does not exist; create it, or start it with ou, cn, dc or o")
    parent = ",".join(others).strip()
    if not _is_suffix(link, url.base):
        if not (found := search(link, parent, Scope.BASE, ("objectClass",))):
            raise Unavailable(
                f"{printable(parent)} does not exist or is hidden from this account; create it "
                "first, or check the base DN"
            )
        parent = found[0].dn
    # The server adds the naming attribute itself.
    attributes = {"objectClass": classes} | ({"o": [value]} if kind.lower() == "dc" else {})
    dn = ",".join(filter(None, (f"{kind}={value}", parent)))
    return f"cn=policy,{dn}", [Change(None, Entry(dn, attributes))]


def _is_suffix(link: Link, dn: str) -> bool:
    roots = search(link, "", Scope.BASE, ("namingContexts",))
    suffixes = [suffix for root in roots for suffix in root.attributes.get("namingContexts", ())]
    return dn.lower().replace(" ", "") in [suffix.lower().replace(" ", "") for suffix in suffixes]
