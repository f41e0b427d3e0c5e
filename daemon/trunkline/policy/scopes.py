"""The set of cases in which a condition holds, apart from any network.

A scope is a union of disjoint boxes, and a box has a set of names on each axis. More names can
always be added to a network, so `not OA=EF` is wider than any list of classes.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from trunkline.policy.limits import MAX_CASES
from trunkline.policy.quantities import prefix
from trunkline.policy.syntax import Comparison, Condition, Junction, Name, Not, Path
from trunkline.policy.vocabulary import TERMS

AXES = ("OA", "Ingress", "Egress", "Link", "Period", "Source")
_PLACES = {name: AXES.index(term.axis) for name, term in TERMS.items() if term.axis}
_SPELLINGS: dict[str, Callable[[str], str]] = {"Period": str.casefold, "Source": prefix}
_NAMES_PER_AXIS = 2**40
"""Stands for infinity in sizes: more names than any policy can list."""


class Names(NamedTuple):
    listed: frozenset[str]
    excluded: bool
    """Whether the set is every name except those listed."""


ANY = Names(frozenset(), True)
Box = tuple[Names, ...]
Scope = tuple[Box, ...]
_WHOLE: Box = (ANY,) * len(AXES)
EVERYWHERE: Scope = (_WHOLE,)


class TooManyCases(Exception):
    """A scope needs more than MAX_CASES boxes."""


LinkNames = Callable[[Path], frozenset[str]]
"""The names on the Link axis that a written link stands for."""


def links_as_written(link: Path) -> frozenset[str]:
    """The best guess without a network: `A-B` is `A->B` and `B->A`."""
    whole = [part.text for part in link.parts]
    if link.arrows:
        return frozenset({"->".join(whole)})
    ends = whole if len(whole) > 1 or link.parts[0].quoted else whole[0].split("-")
    if len(ends) != 2:
        return frozenset({"-".join(whole)})
    head, mark, number = ends[1].partition("#")
    return frozenset({f"{ends[0]}->{ends[1]}", f"{head}->{ends[0]}{mark}{number}"})


def scope_of(condition: Condition | None, links: LinkNames = links_as_written) -> Scope:
    """Requires a type-checked condition that compares no numbers. A window holds everywhere."""
    if isinstance(condition, Comparison):
        return _conjunction((condition,), links)
    if isinstance(condition, Not):
        return without(EVERYWHERE, scope_of(condition.part, links))
    if isinstance(condition, Junction):
        if condition.operator == "and" and all(map(_is_simple, condition.parts)):
            return _conjunction(condition.parts, links)
        scope, *others = [scope_of(part, links) for part in condition.parts]
        for other in others:
            scope = (intersection if condition.operator == "and" else union)(scope, other)
        return scope
    return EVERYWHERE


def _is_simple(part: Condition) -> bool:
    return isinstance(part.part if isinstance(part, Not) else part, Comparison)


def _conjunction(parts: Iterable[Condition], links: LinkNames) -> Scope:
    """The one box of comparisons and their negations, which is what nearly every rule has."""
    box = list(_WHOLE)
    for part in parts:
        comparison = part.part if isinstance(part, Not) else part
        assert isinstance(comparison, Comparison)
        axis, side = _PLACES[comparison.term], _listed(comparison, links)
        if comparison is not part:
            side = Names(side.listed, True)
        common = side if box[axis] is ANY else _common(box[axis], side)
        if common is None or not (common.listed or common.excluded):
            return ()
        box[axis] = common
    return (tuple(box),)


def _listed(comparison: Comparison, links: LinkNames) -> Names:
    term, values = comparison.term, comparison.values
    if term == "Link":
        ids = frozenset[str]().union(*(links(one) for one in values if isinstance(one, Path)))
        return Names(ids, False)
    return _spelt(term, *[name.text for name in values if isinstance(name, Name)])


def holds(scope: Scope, point: Mapping[str, str]) -> bool:
    """Whether the scope has a case with these names on these axes, and any on the others."""
    named = [(AXES.index(axis), name) for axis, name in point.items()]
    return any(
        all((name in box[axis].listed) != box[axis].excluded for axis, name in named)
        for box in scope
    )


def union(one: Scope, other: Scope) -> Scope:
    return _limited((*one, *without(other, one)))


def intersection(one: Scope, other: Scope) -> Scope:
    if len(one) == len(other) == 1:
        return (box,) if (box := _overlap(one[0], other[0])) else ()
    return _limited(box for left in one for right in other if (box := _overlap(left, right)))


def size(scope: Scope) -> int:
    """A scope that lies strictly inside another is smaller."""
    return sum(map(_volume, scope))


def lies_within(inner: Scope, outer: Scope) -> bool:
    shared = (box for left in inner for right in outer if (box := _overlap(left, right)))
    return sum(map(_volume, shared)) == size(inner)


@lru_cache(maxsize=4096)
def _spelt(term: str, *names: str) -> Names:
    return Names(frozenset(map(_SPELLINGS.get(term, str), names)), False)


def _volume(box: Box) -> int:
    volume = 1
    for listed, excluded in box:
        volume *= _NAMES_PER_AXIS - len(listed) if excluded else len(listed)
    return volume


def _overlap(one: Box, other: Box) -> Box | None:
    sides = []
    for left, right in zip(one, other, strict=True):
        side = right if left is ANY else left if right is ANY else _common(left, right)
        if side is None:
            return None
        sides.append(side)
    return tuple(sides)


def _common(one: Names, other: Names) -> Names | None:
    if one.excluded and other.excluded:
        return Names(one.listed | other.listed, True)
    if one.excluded:
        one, other = other, one
    listed = one.listed - other.listed if other.excluded else one.listed & other.listed
    return Names(listed, False) if listed else None


def without(scope: Scope, removed: Scope) -> Scope:
    for hole in removed:
        scope = _limited(piece for box in scope for piece in _around(box, hole))
    return scope


def _around(box: Box, hole: Box) -> list[Box]:
    """Disjoint boxes that cover what the hole leaves of the box."""
    inside = _overlap(box, hole)
    if inside is None:
        return [box]
    pieces = []
    for axis, (listed, excluded) in enumerate(hole):
        if listed and (side := _common(box[axis], Names(listed, not excluded))):
            pieces.append((*inside[:axis], side, *box[axis + 1 :]))
    return pieces


def _limited(boxes: Iterable[Box]) -> Scope:
    kept = []
    for box in boxes:
        kept.append(box)
        if len(kept) > MAX_CASES:
            raise TooManyCases
    return tuple(kept)
