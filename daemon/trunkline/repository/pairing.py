"""Finds which rule of one content is which rule of another."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from trunkline.repository.store import Group, StoredRule


class Placed(NamedTuple):
    group: str
    rule: StoredRule

    @property
    def identity(self) -> str:
        """The name, without the number that tells identical unnamed rules apart."""
        return self.rule.statement.name or "-".join(self.rule.name.split("-")[:2])


Likeness = Callable[[Placed], Hashable]

CLOSEST_FIRST: tuple[Likeness, ...] = (
    lambda one: (one.group, one.rule.statement),
    lambda one: (one.group, one.identity),
    lambda one: one.identity,
)


def placed(groups: Iterable[Group]) -> list[Placed]:
    return [Placed(group.name, rule) for group in groups for rule in group.rules]


def pairs(
    old: Sequence[Placed], new: Sequence[Placed], likenesses: Iterable[Likeness]
) -> dict[int, int]:
    """From places in `new` to places in `old`. Each likeness pairs what those before it left."""
    found: dict[int, int] = {}
    for likeness in likenesses:
        taken = set(found.values())
        free: dict[Hashable, deque[int]] = defaultdict(deque)
        for place, one in enumerate(old):
            if place not in taken:
                free[likeness(one)].append(place)
        for place, one in enumerate(new):
            if place not in found and (candidates := free.get(likeness(one))):
                found[place] = candidates.popleft()
    return found
