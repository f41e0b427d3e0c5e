"""The entries under the head, once they are known to be complete and of one revision.

A commit stamps each entry that it writes with its revision, and the head counts the entries that
bear each stamp. Part of a commit shows as a stamp that is too frequent, or as a dangling link.
Other tools leave stamps alone, so their edits do not.
"""

import hashlib
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from trunkline.errors import InputError
from trunkline.model.units import quoted
from trunkline.model.wording import printable
from trunkline.repository.ldap.entries import FORMAT, LINKS, Entry, parent_key
from trunkline.repository.store import Unavailable

_LINKS = frozenset(LINKS)


class Incomplete(Unavailable):
    """What was read is not the whole of one revision. Reading again may help."""


class Tree:
    def __init__(self, entries: Mapping[str, Entry]) -> None:
        """From one or more entries by key. Raises Incomplete, or InputError for a new format."""
        self.entries = entries
        self.head = entries[min(entries, key=len)]
        if "trunklineFormat" not in self.head.attributes:
            raise Incomplete(
                "cn=policy is hidden from this account or was not made by Trunkline; "
                "check its rights and the base DN"
            )
        check_format(self.head)
        self.revision = self.head.number("trunklineRevisionNumber")
        self.children: defaultdict[str, list[Entry]] = defaultdict(list)
        for key, entry in entries.items():
            self.children[parent_key(key)].append(entry)
            for attribute in _LINKS.intersection(entry.attributes):
                self._check_links(entry, attribute)
        self._check_census()

    def linked(self, entry: Entry, *attributes: str) -> list[list[Entry]]:
        """The children that each attribute names. Raises PolicyError unless they are all."""
        key = entry.key
        children = self.children.get(key, ())
        lists = [
            [
                self.entries[dn.lower()]
                for dn in sorted(entry.attributes.get(name, ()), key=_natural)
            ]
            for name in attributes
        ]
        named = {one.key: one for entries in lists for one in entries}
        for child in children:
            if not named.pop(child.key, None):
                advice = f"add it to {' or '.join(attributes)} there, or delete it"
                message = "the entry above does not link to this one"
                raise child.fault(message, advice if attributes else "delete it")
        for stranger in named.values():
            message = f"a link leads to {quoted(stranger.dn)}, which is not directly below"
            raise entry.fault(message, "link a copy instead")
        return lists

    def _check_links(self, entry: Entry, attribute: str) -> None:
        for dn in entry.attributes[attribute]:
            if dn.lower() not in self.entries:
                raise Incomplete(
                    f"{printable(dn)} is missing, or hidden from this account in whole or in part; "
                    f"let the account read it, or if it was deleted on purpose, delete it from "
                    f"{attribute} of {printable(entry.dn)} too"
                )

    def _check_census(self) -> None:
        pairs = (pair.partition(":") for pair in self.head.get("trunklineCensus").split())
        expected = Counter(
            {number: int(n) for number, _, n in pairs if n.isdecimal() and len(n) < 10}
        )
        for number in _counted(self.entries.values(), self.head.dn) - expected:
            raise Incomplete(
                f"the server holds only part of a change (the head is at revision {self.revision}, "
                f"with stray entries of revision {quoted(number)}); let replication finish, or if "
                "such entries were restored by hand, delete their trunklineStamp"
            )


def check_format(entry: Entry) -> None:
    if (found := entry.number("trunklineFormat")) != FORMAT:
        raise InputError(
            f"the store has format {found}, and this release knows only {FORMAT}; upgrade Trunkline"
        )


def version_of(entries: Mapping[str, Entry]) -> str:
    listing = "\n".join(sorted([f"{key} {entry.csn}" for key, entry in entries.items()]))
    return hashlib.sha256(listing.encode()).hexdigest()


def stamp(revision: int | str, dn: str, head_dn: str) -> str:
    """Tied to the DN below the head, so that it is void on a copy of the entry."""
    below = dn.lower().rsplit(",", head_dn.count(",") + 1)[0]
    return f"{revision}:{zlib.crc32(below.encode()):08x}"


def census(entries: Iterable[Entry], head_dn: str) -> str:
    """As REVISION:COUNT pairs."""
    counts = _counted(entries, head_dn)
    return " ".join(f"{number}:{counts[number]}" for number in sorted(counts, key=_natural)) or "-"


def _counted(entries: Iterable[Entry], head_dn: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for entry in entries:
        found = entry.get("trunklineStamp")
        number = found.partition(":")[0]
        if number.isdecimal() and found == stamp(number, entry.dn, head_dn):
            counts[number] += 1
    return counts


def _natural(name: str) -> tuple[int, str]:
    """Puts c9 before c10."""
    return len(name), name.lower()
