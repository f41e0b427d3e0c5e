"""Finds the items in a scope, such as trunks or links, without looking at each of them."""

from collections.abc import Mapping
from functools import cached_property, reduce
from operator import iand, ior

import numpy as np

from trunkline.model.arrays import Bools, Ints
from trunkline.policy.scopes import AXES, Box, Names, Scope

_NONE: Ints = np.empty(0, np.int64)
_FEW_NAMES = 16
"""Up to here, comparing a column with each name is faster than looking each value up."""
_BROAD = 32
"""A scope that may hold over one in this many items is faster as a mask than as a list."""


class Axis:
    """One column of the items, with the code of each name."""

    def __init__(self, label: str, column: Ints, codes: Mapping[str, int]) -> None:
        self.place = AXES.index(label)
        self.column = column
        self.codes = codes

    @cached_property
    def items_by_code(self) -> list[Ints]:
        counts = np.bincount(self.column, minlength=len(self.codes))
        return np.split(np.argsort(self.column, kind="stable"), np.cumsum(counts)[:-1])

    @cached_property
    def _packed(self) -> Ints:
        return self.column.astype(np.min_scalar_type(len(self.codes)))

    def known(self, names: Names) -> list[int]:
        return [self.codes[name] for name in names.listed if name in self.codes]

    def test(self, names: Names, among: Ints | None = None) -> Bools:
        codes = self.known(names)
        values = self._packed if among is None else self._packed[among]
        if 0 < len(codes) <= _FEW_NAMES:
            found: Bools = np.equal(values, codes.pop())
            for code in codes:
                found |= values == code
            return ~found if names.excluded else found
        wanted = np.full(len(self.codes), names.excluded)
        wanted[codes] = not names.excluded
        return wanted.take(values)


class ScopeIndex:
    """A scope's boxes must be disjoint on these axes alone. Other axes are not looked at."""

    def __init__(self, count: int, *axes: Axis) -> None:
        self.count = count
        self.axes = axes

    def matching(self, scope: Scope) -> Ints:
        """Each item once, in no particular order."""
        few = self.if_few(scope)
        return np.flatnonzero(self.mask(scope)) if few is None else few

    def if_few(self, scope: Scope) -> Ints | None:
        """The matching items, or None for a broad scope."""
        if len(scope) == 1:
            return self._in_narrow(scope[0])
        groups = []
        for box in scope:
            if (found := self._in_narrow(box)) is None:
                return None
            groups.append(found)
        return _joined(groups)

    def mask(self, scope: Scope) -> Bools:
        boxes = (self._in_broad(box) for box in scope)
        return reduce(ior, boxes) if scope else np.zeros(self.count, bool)

    def holds(self, scope: Scope, item: int) -> bool:
        return any(
            all(
                (int(axis.column[item]) in axis.known(box[axis.place])) != box[axis.place].excluded
                for axis in self.axes
            )
            for box in scope
        )

    def _in_broad(self, box: Box) -> Bools:
        sides = [axis.test(box[axis.place]) for axis in self.axes if box[axis.place].listed]
        return reduce(iand, sides) if sides else np.ones(self.count, bool)

    def _in_narrow(self, box: Box) -> Ints | None:
        """Starts from the axis that lists the fewest items, and filters by the others."""
        start, shortest, fewest = None, [], self.count // _BROAD + 1
        for axis in self.axes:
            if not box[axis.place].excluded:
                groups = [axis.items_by_code[code] for code in axis.known(box[axis.place])]
                if (count := sum(map(len, groups))) < fewest:
                    start, shortest, fewest = axis, groups, count
        if start is None:
            return None
        found = _joined(shortest)
        for axis in reversed(self.axes):
            if axis is not start and box[axis.place].listed:
                found = found[axis.test(box[axis.place], found)]
        return found


def _joined(groups: list[Ints]) -> Ints:
    return groups[0] if len(groups) == 1 else np.concatenate([_NONE, *groups])
