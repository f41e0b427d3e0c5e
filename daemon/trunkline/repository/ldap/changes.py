"""The fewest writes that turn the stored entries into those of some groups."""

from collections import Counter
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
    REMOVED,
    RULE,
    STANDALONE,
    Attributes,
    Entry,
    child_dn,
    numbered,
    parent_key,
)
from trunkline.repository.ldap.ordering import spaced
from trunkline.repository.ldap.tree import census, stamp
from trunkline.repository.store import Groups

_MARKABLE = "trunklineElementAuxClass"
_LAG_IN_RULES = 20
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
        orders = spaced([int(place) if place and len(place) < 20 else None for place in places])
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
    writes, result = [], []
    for entry in entries:
        if old := stored.get(entry.key):
            entry = _with_structure_of(old, entry)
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
    writes = _staggered(writes, head.dn)
    return [Change(stored.get(head.key), head), *writes, *_removals(stored, wanted)]


def _staggered(writes: Sequence[Change], head_dn: str) -> list[Change]:
    """Puts what is below a rule some rules after it.

    Adding children right after their parent can leave every page of mdb's name index half full,
    which decides whether 2,000 rules fit into its default size.
    """
    rule_depth, rules, turns = head_dn.count(",") + 2, 0, []
    for write in writes:
        depth = write.new.dn.count(",") if write.new else 0
        rules += depth == rule_depth
        turns.append(rules + _LAG_IN_RULES * (depth > rule_depth))
    return [writes[place] for place in sorted(range(len(writes)), key=turns.__getitem__)]


def _removals(stored: Mapping[str, Entry], wanted: Mapping[str, Entry]) -> Iterator[Change]:
    """slapd 2.5 fails a transaction that deletes an entry's last child (MDB_NOTFOUND).

    Such a child and the entries above it are marked instead, and deleted after the commit.
    """
    children = Counter(map(parent_key, {*stored, *wanted}))
    for key in sorted(stored.keys() - wanted.keys(), key=lambda key: (-len(key), key)):
        old = stored[key]
        if not children[key] and children[parent_key(key)] > 1:
            children[parent_key(key)] -= 1
            yield Change(old, None)
            continue
        classes, kept = old.attributes["objectClass"], old.attributes
        if classes[0] == RULE.classes[0]:
            # So that no other reader finds a rule or a group here in the meantime.
            classes, kept = classes[:1], {}
        if "trunklineStamp" not in kept and _MARKABLE.lower() not in map(str.lower, classes):
            classes = [*classes, _MARKABLE]
        marked = kept | {"objectClass": classes, "trunklineStamp": [REMOVED]}
        yield Change(old, Entry(old.dn, marked))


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


def _with_structure_of(old: Entry, new: Entry) -> Entry:
    """An entry cannot change its structural class."""
    structural, *others = new.attributes["objectClass"]
    for name in old.attributes["objectClass"]:
        if name.lower() == structural.lower():
            return new
        if name.lower() in STANDALONE and structural == RULE.classes[0]:
            return Entry(new.dn, new.attributes | {"objectClass": [name, *others]})
    raise old.fault(f"a {structural} belongs here", "delete the entry and the link to it")


def _as_set(attribute: str, values: list[str]) -> set[str]:
    folds = attribute in LINKS or attribute == "objectClass"
    return {value.lower() for value in values} if folds else set(values)
