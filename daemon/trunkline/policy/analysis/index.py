"""Finds the claims that may meet a region without visiting the others.

A set of cells is an integer with a bit for each, so a look-up is a few ANDs however many there are.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from typing import Generic, TypeVar

from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim
from trunkline.policy.analysis.regions import ANY_NUMBERS, Cell, Region
from trunkline.policy.rules import Effect
from trunkline.policy.scopes import AXES, Names

_Effect = TypeVar("_Effect", bound=Effect)
_WORTH_KEEPING = 16
_NAME_BITS_PER_STEP = 50_000


class BitSets:
    """A set for each key. Small ones stay lists, as an integer is as long as its highest bit."""

    def __init__(self) -> None:
        self._members: dict[Hashable, list[int]] = {}
        self._kept: dict[Hashable, int] = {}

    def add(self, key: Hashable, member: int) -> None:
        self._members.setdefault(key, []).append(member)

    def __getitem__(self, key: Hashable) -> int:
        if key in self._kept:
            return self._kept[key]
        members, bits = self._members.get(key, ()), 0
        for member in members:
            bits |= 1 << member
        if len(members) >= _WORTH_KEEPING:
            self._kept[key] = bits
        return bits


class _Axis:
    def __init__(self, sides: Sequence[Names]) -> None:
        self._mentions = BitSets()
        for number, side in enumerate(sides):
            for name in side.listed:
                self._mentions.add(name, number)
        self.open = _bits([side.excluded for side in sides])
        """The cells that hold for the names that nobody lists."""
        self._unlimited = _bits([side.excluded and not side.listed for side in sides])
        self.compare = lru_cache(maxsize=1024)(self._compare)

    def _compare(self, side: Names) -> tuple[int, int]:
        if side.excluded:
            return -1, self._unlimited
        meeting, containing = 0, -1
        for name in side.listed:
            having = self._mentions[name] ^ self.open
            meeting |= having
            containing &= having
        return meeting, containing


class Index(Generic[_Effect]):
    """Cells are numbered in the order of their claims."""

    def __init__(self, claims: Sequence[Claim[_Effect]], budget: Budget) -> None:
        self.owners = [claim for claim in claims for _ in claim.region]
        self.cells = [cell for claim in claims for cell in claim.region]
        self._all = (1 << len(self.cells)) - 1
        self._plain = _bits([cell.ranges is ANY_NUMBERS for cell in self.cells])
        columns = zip(
            range(len(AXES)), zip(*[c.box for c in self.cells], strict=True), strict=False
        )
        self._axes = []
        for axis, sides in columns:
            if names := sum([len(side.listed) for side in sides]):
                budget.spend(names * len(sides) // _NAME_BITS_PER_STEP, claims[-1].rule)
                self._axes.append((axis, _Axis(sides)))

    def compare(self, region: Region) -> tuple[int, int]:
        """All the cells that may meet the region, and some that surely contain it."""
        meeting, containing = 0, self._plain
        for box, _ in region:
            near = self._all
            for number, axis in self._axes:
                meets, contains = axis.compare(box[number])
                near &= meets
                containing &= contains
            meeting |= near
        return meeting, containing

    def as_open_as(self, cell: Cell) -> int:
        """The cells that hold for unlisted names wherever this one does. A cover needs one."""
        found = self._all
        for number, axis in self._axes:
            if cell.box[number].excluded:
                found &= axis.open
        return found

    def claims(self, cells: int) -> Iterator[Claim[_Effect]]:
        """The owners of these cells, each once."""
        last = None
        for number in members(cells):
            if self.owners[number] is not last:
                yield (last := self.owners[number])


def members(bits: int) -> Iterator[int]:
    """Highest first, which needs no search."""
    while bits:
        number = bits.bit_length() - 1
        yield number
        bits ^= 1 << number


def _bits(flags: Sequence[bool]) -> int:
    return int("".join(["1" if flag else "0" for flag in reversed(flags)]) or "0", 2)
