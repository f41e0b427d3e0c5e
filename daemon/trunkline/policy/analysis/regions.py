"""Where a rule holds, in names and numbers together, and only in cases that can occur.

A region is a union of cells. A cell is a box of names with a closed range for each numeric term.
"""

from collections.abc import Callable, Iterator, Sequence
from math import inf, nextafter
from typing import NamedTuple

from trunkline.policy import scopes
from trunkline.policy.rules import Bound, Rule
from trunkline.policy.scopes import AXES, Box
from trunkline.policy.vocabulary import TERMS

CLASS, INGRESS, EGRESS, LINK, PERIOD = map(
    AXES.index, ("OA", "Ingress", "Egress", "Link", "Period")
)
NUMBERS = tuple(name for name, term in TERMS.items() if term.read)
PEAK, MEAN = NUMBERS.index("maxLinkLoad"), NUMBERS.index("meanLinkLoad")

Ranges = tuple[tuple[float, float], ...]
# A plan never loads a link beyond its capacity, whereas a measurement can show anything.
ANY_NUMBERS: Ranges = tuple(
    (0.0, 1.0 if term in (PEAK, MEAN) else inf) for term in range(len(NUMBERS))
)
_NAMES_PER_STEP = 100


class Cell(NamedTuple):
    box: Box
    ranges: Ranges = ANY_NUMBERS


Region = Sequence[Cell]
Spend = Callable[[int], None]


def region_of(rule: Rule) -> list[Cell]:
    if rule.cases is None:
        return [Cell(box) for box in rule.scope if has_two_ends(box)]
    cells = (Cell(box, _ranges(case.bounds)) for case in rule.cases for box in case.scope)
    return list(filter(_can_occur, cells))


def between(region: Region, ingress: str, egress: str) -> list[Cell]:
    """The part of the region that is about the trunks of one pair of nodes."""
    ends = list(scopes.EVERYWHERE[0])
    ends[INGRESS] = scopes.Names(frozenset({ingress}), False)
    ends[EGRESS] = scopes.Names(frozenset({egress}), False)
    pair = Cell(tuple(ends))
    return [shared for cell in region if (shared := meet(cell, pair))]


def has_two_ends(box: Box) -> bool:
    """No trunk runs from a node to itself."""
    ingress = box[INGRESS]
    return ingress != box[EGRESS] or ingress.excluded or len(ingress.listed) > 1


def meet(one: Cell, other: Cell) -> Cell | None:
    ranges = one.ranges
    if other.ranges is not ANY_NUMBERS:
        pairs = zip(ranges, other.ranges, strict=True)
        ranges = tuple([(max(a[0], b[0]), min(a[1], b[1])) for a, b in pairs])
    if not _numbers_can_occur(ranges):
        return None
    boxes = scopes.intersection((one.box,), (other.box,))
    return Cell(boxes[0], ranges) if boxes and has_two_ends(boxes[0]) else None


def shared_cell(one: Region, other: Region, spend: Spend) -> Cell | None:
    for left in one:
        for right in other:
            spend(_steps(left) + _steps(right))
            if shared := meet(left, right):
                return shared
    return None


def is_covered(region: Region, holes: Region, spend: Spend) -> bool:
    """Depth first, so that it stops at the first piece that no hole takes."""
    pending = [(cell, 0) for cell in region]
    while pending:
        cell, first = pending.pop()
        steps = _steps(cell)
        for number in range(first, len(holes)):
            spend(steps)
            if inside := meet(cell, holes[number]):
                spend(2 * steps)
                pending += [(piece, number + 1) for piece in _around(cell, holes[number], inside)]
                break
        else:
            return False
    return True


def _around(cell: Cell, hole: Cell, inside: Cell) -> Iterator[Cell]:
    if inside.box != cell.box:
        boxes = scopes.without((cell.box,), (hole.box,))
        yield from (Cell(box, cell.ranges) for box in boxes if has_two_ends(box))
    if inside.ranges == cell.ranges:
        return
    for term, ((low, high), (start, end)) in enumerate(
        zip(cell.ranges, inside.ranges, strict=True)
    ):
        below = [(low, nextafter(start, -inf))] if low < start else []
        above = [(nextafter(end, inf), high)] if end < high else []
        for side in below + above:
            ranges = (*inside.ranges[:term], side, *cell.ranges[term + 1 :])
            if _numbers_can_occur(ranges):
                yield Cell(inside.box, ranges)


def _ranges(bounds: tuple[Bound, ...]) -> Ranges:
    """How long a bound has lasted plays no part: whenever it holds, it holds at that instant."""
    ranges = list(ANY_NUMBERS)
    for term, comparison, value, _ in bounds:
        low, high = ranges[NUMBERS.index(term)]
        if comparison[0] == ">":
            low = max(low, value if comparison == ">=" else nextafter(value, inf))
        else:
            high = min(high, value if comparison == "<=" else nextafter(value, -inf))
        ranges[NUMBERS.index(term)] = low, high
    return tuple(ranges)


def _can_occur(cell: Cell) -> bool:
    return has_two_ends(cell.box) and _numbers_can_occur(cell.ranges)


def _numbers_can_occur(ranges: Ranges) -> bool:
    return ranges is ANY_NUMBERS or (
        all(low <= high for low, high in ranges) and ranges[MEAN][0] <= ranges[PEAK][1]
    )


def _steps(cell: Cell) -> int:
    return 1 + sum([len(names.listed) for names in cell.box]) // _NAMES_PER_STEP
