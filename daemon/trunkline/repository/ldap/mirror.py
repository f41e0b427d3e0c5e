"""A copy of the entries under the head, and the ways to bring it up to date."""

from collections.abc import Collection, Iterable

from ldap3.utils.conv import escape_filter_chars

from trunkline.repository.ldap.entries import LINKS, OPERATIONAL, PRESENT, Entry, parent_key
from trunkline.repository.ldap.link import Link
from trunkline.repository.ldap.searching import EVERYTHING, Scope, search
from trunkline.repository.store import Unavailable

_OPTIONAL = (
    *("pcimRuleName", "pcimRuleEnabled", "pcimRulePriority", "pcimRuleConditionListType"),
    *("objectClass", "trunklineOrder", "trunklineValue", "trunklineDuration"),
)
_READABLE = f"(&{PRESENT}" + "".join(f"(|({name}=*)(!({name}=*)))" for name in _OPTIONAL) + ")"
"""A hidden attribute looks absent. This is true unless one is hidden, and then hides the entry."""
_ALL = ("*", OPERATIONAL)
_FEW = 200


class Mirror:
    def __init__(self, head_dn: str, entries: dict[str, Entry] | None = None) -> None:
        self.head_dn = head_dn
        self.entries = entries or {}
        """By key. It is replaced whenever something changes, never changed in place."""

    def reload(self, link: Link) -> None:
        self.entries = _by_key(search(link, self.head_dn, Scope.SUBTREE, _ALL, _READABLE))

    def reconcile(self, link: Link) -> None:
        """Lists every name, and fetches only the entries that differ."""
        if not self.entries:
            return self.reload(link)
        listed = _by_key(search(link, self.head_dn, Scope.SUBTREE, (OPERATIONAL,), _READABLE))
        if gone := self.entries.keys() - listed.keys():
            self.entries = {key: one for key, one in self.entries.items() if key not in gone}
        return self.refetch(link, [x.dn for x in listed.values() if self.csn(x.key) != x.csn])

    def fetch_newer(self, link: Link) -> None:
        """Cheap, but blind to deletions."""
        newest = escape_filter_chars(max([entry.csn for entry in self.entries.values()]))
        newer = f"(&(entryCSN>={newest})(!(entryCSN={newest})){_READABLE})"
        self._update(link, _by_key(search(link, self.head_dn, Scope.SUBTREE, _ALL, newer)), ())

    def refetch(self, link: Link, dns: Collection[str]) -> None:
        if len(dns) > max(_FEW, len(self.entries) // 4):
            self.reload(link)
        else:
            found = [x for dn in dns for x in search(link, dn, Scope.BASE, _ALL, _READABLE)]
            self._update(link, _by_key(found), map(str.lower, dns))

    def head_is_current(self, link: Link) -> bool:
        found = search(link, self.head_dn, Scope.BASE, (OPERATIONAL,), EVERYTHING)
        return self.csn(found[0].key) == found[0].csn if found else not self.entries

    def csn(self, key: str) -> str | None:
        entry = self.entries.get(key)
        return entry.csn if entry else None

    def _update(self, link: Link, found: dict[str, Entry], asked: Iterable[str]) -> None:
        gone = {key for key in asked if key in self.entries and key not in found}
        changed = {key: entry for key, entry in found.items() if self.csn(key) != entry.csn}
        if not gone and not changed:
            return
        self.entries = {key: one for key, one in self.entries.items() if key not in gone} | changed
        # An entry that has lost its link or its parent has probably gone too.
        parents = gone | changed.keys()
        linked = {
            dn.lower()
            for entry in changed.values()
            for attribute in LINKS
            for dn in entry.attributes.get(attribute, ())
        }
        suspects = [
            entry.dn
            for key, entry in self.entries.items()
            if parent_key(key) in parents and key not in linked and key not in found
        ]
        self.refetch(link, suspects)


def _by_key(entries: list[Entry]) -> dict[str, Entry]:
    if not all(OPERATIONAL in entry.attributes for entry in entries):
        raise Unavailable(f"{OPERATIONAL} is hidden from this account; let it read that attribute")
    return {entry.key: entry for entry in entries}
