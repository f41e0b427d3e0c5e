"""The fewest writes that turn the stored entries into those of some groups."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from trunkline.repository.ldap.encoding import rule_entries
from trunkline.repository.ldap.entries import (
    ANNOTATIONS,
    FORMAT,
    GROUP,
    HEAD,
    LINKS,
    OPERATIONAL,
    Attributes,
    Entry,
    child_dn,
    numbered,
    parent_key,
)
from trunkline.repository.ldap.tree import census, stamp
from trunkline.repository.store import Groups

_ORDER_STEP = 1_000_000
_NOT_CONTENT = {*ANNOTATIONS, OPERATIONAL, "trunklineStamp"}


class Change(NamedTuple):
    """An addition has no `old`, and a deletion no `new`."""

    old: Entry | None
    new: Entry | None

    def replaced(self) -> Attributes:
        """The attributes that differ, with no values for one that goes."""
        before, after = (entry.attributes if entry else {} for entry in self)
        return {
            name: after.get(name, [])
            for name in sorted({*before, *after} - ANNOTATIONS - {OPERATIONAL})
            if _as_set(name, before.get(name, [])) != _as_set(name, after.get(name, []))
        }


def wanted_entries(head_dn: str, groups: Groups, stored: Mapping[str, Entry]) -> dict[str, Entry]:
    """Without stamps, and with a head that lacks its revision. Raises PolicyError."""
    wanted: dict[str, Entry] = {}
    group_dns = [child_dn(group.name, head_dn) for group in groups]
    for group, group_dn in zip(groups, group_dns, strict=True):
        dns = list(_distinct([rule.name for rule in group.rules], group_dn))
        before = [stored.get(dn.lower()) for dn in dns]
        places = [entry and entry.get("trunklineOrder") for entry in before]
        orders = spaced([int(place) if place else None for place in places])
        entries = [
            GROUP.entry(
                group_dn,
                pcimGroupName=[group.name],
                pcimRulesAuxContainedSet=dns,
                trunklineCommentBelow=numbered(group.below),
            )
        ]
        for dn, rule, order in zip(dns, group.rules, orders, strict=True):
            try:
                entries += rule_entries(dn, rule, order)
            except ValueError as error:
                message, _, advice = str(error).rpartition("; ")
                raise Entry(dn, {}).fault(message, advice) from None
        wanted |= {entry.key: entry for entry in entries}
    head = HEAD.entry(
        head_dn,
        trunklineFormat=[str(FORMAT)],
        trunklineRevisionNumber=["0"],
        pcimGroupsAuxContainedSet=group_dns,
    )
    return {head.key: head, **wanted}


def changes(
    stored: Mapping[str, Entry], wanted: Mapping[str, Entry], revision: int, digest: str
) -> list[Change]:
    """In an order that a server accepts. The head comes first, so a lost race ends at once."""
    head, *entries = wanted.values()
    gone: dict[str, Entry] = {}
    for key in sorted(stored, key=len):
        # An entry cannot change its structural class, and cannot go before its children.
        if key not in wanted or parent_key(key) in gone or not _same_kind(stored[key], wanted[key]):
            gone[key] = stored[key]
    writes, result = [], []
    for entry in entries:
        old = None if entry.key in gone else stored.get(entry.key)
        if old and Change(old, entry).replaced().keys() <= _NOT_CONTENT:
            result.append(old)
        else:
            result.append(_with(entry, trunklineStamp=stamp(revision, entry.dn, head.dn)))
            writes.append(Change(old, result[-1]))
    head = _with(
        head,
        trunklineRevisionNumber=str(revision),
        trunklineCensus=census(result, head.dn),
        trunklineDigest=digest,
    )
    deletions = [Change(entry, None) for entry in reversed(gone.values())]
    return [Change(stored.get(head.key), head), *deletions, *writes]


def spaced(before: Sequence[int | None]) -> list[int]:
    """Rising numbers that keep most of those before, so that a new rule moves no other."""
    runs: list[tuple[int, ...]] = []
    previous: dict[int, int] = {}
    for index, number in enumerate(before):
        if number is not None and abs(number) < 2**62:
            length = bisect_left(runs, (number,))
            previous[index] = runs[length - 1][1] if length else -1
            runs[length : length + 1] = [(number, index)]
    fresh = [_ORDER_STEP * (index + 1) for index in range(len(before))]
    if not runs:
        return fresh
    # Walks the longest rising run backwards, and fills the gap before each of its members.
    high, end = runs[-1]
    orders = [high + _ORDER_STEP * (index - end) for index in range(len(before))]
    while end >= 0:
        start = previous[end]
        low = before[start] if start >= 0 else None
        step = _ORDER_STEP if low is None else (orders[end] - low) // (end - start)
        if not step:
            return fresh
        for index in range(start + 1, end):
            orders[index] = orders[end] - step * (end - index)
        if low is not None:
            orders[start] = low
        end = start
    return orders


def _distinct(names: Sequence[str], parent: str) -> Iterator[str]:
    """Two rules of one name are the compiler's to refuse. A store must not lose either."""
    taken = set()
    for name in names:
        candidates = (child_dn(f"{name}\n{n}" if n else name, parent) for n in count())
        dn = next(dn for dn in candidates if dn not in taken)
        taken.add(dn)
        yield dn


def _with(entry: Entry, **values: str) -> Entry:
    return Entry(entry.dn, entry.attributes | {name: [value] for name, value in values.items()})


def _same_kind(old: Entry, new: Entry) -> bool:
    return new.get("objectClass").lower() in _as_set("objectClass", old.attributes["objectClass"])


def _as_set(attribute: str, values: list[str]) -> set[str]:
    folds = attribute in LINKS or attribute == "objectClass"
    return {value.lower() for value in values} if folds else set(values)
