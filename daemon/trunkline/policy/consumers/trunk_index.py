"""Finds the trunks in a scope without looking at the others."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from trunkline.model.arrays import Ints
from trunkline.model.demands import Trunks
from trunkline.model.network import Network
from trunkline.policy.paths import NodeNames
from trunkline.policy.printer import name_text
from trunkline.policy.scopes import AXES, Box, Names, Scope

_NONE: Ints = np.empty(0, np.int64)


class _Axis:
    """One column of the trunks, with the list of trunks for each of its values."""

    def __init__(self, column: Ints, codes: Mapping[str, int]) -> None:
        self.column = column
        self.codes = codes

    @cached_property
    def trunks_by_code(self) -> list[Ints]:
        counts = np.bincount(self.column, minlength=len(self.codes))
        return np.split(np.argsort(self.column, kind="stable"), np.cumsum(counts)[:-1])

    def known(self, names: Names) -> list[int]:
        return [self.codes[name] for name in names.listed if name in self.codes]

    def groups(self, names: Names) -> list[Ints]:
        return [self.trunks_by_code[code] for code in self.known(names)]

    def among(self, trunks: Ints, names: Names) -> Ints:
        codes, values = self.known(names), self.column[trunks]
        if len(codes) == 1:
            return trunks.compress(values != codes[0] if names.excluded else values == codes[0])
        wanted = np.full(len(self.codes), names.excluded)
        wanted[codes] = not names.excluded
        return trunks.compress(wanted[values])


class TrunkIndex:
    def __init__(self, network: Network, trunks: Trunks) -> None:
        self.trunks = trunks
        self.nodes = NodeNames(network)
        classes = {name: code for code, name in enumerate(trunks.classes)}
        self._axes = (
            _Axis(trunks.traffic_class, classes),
            _Axis(trunks.source, self.nodes.index),
            _Axis(trunks.target, self.nodes.index),
        )

    def matching(self, scope: Scope) -> Ints:
        """Each trunk once, in no particular order."""
        return _joined([self._in_box(box) for box in scope])

    def between(self, scope: Scope, ingress: int, egress: int) -> list[int]:
        """The matching trunks of one pair of nodes."""
        found = self._axes[1].trunks_by_code[ingress]
        found = found[self.trunks.target[found] == egress]
        return [trunk for trunk in found.tolist() if any(self._holds(box, trunk) for box in scope)]

    def describe(self, trunk: int) -> str:
        trunks, node = self.trunks, self.nodes.text
        name = name_text(trunks.classes[trunks.traffic_class[trunk]])
        return f"{name} from {node(trunks.source[trunk])} to {node(trunks.target[trunk])}"

    def unknown_names(self, scope: Scope) -> list[str]:
        """A complaint for each of the first few names that these inputs lack."""
        missing = {
            (label == "OA", name)
            for box in scope
            for label, axis, names in zip(AXES, self._axes, box, strict=False)
            for name in names.listed
            if name not in axis.codes
        }
        return [
            f"no demand has class {name_text(name)}" if is_class else self.nodes.unknown(name)
            for is_class, name in sorted(missing)[:3]
        ]

    def _holds(self, box: Box, trunk: int) -> bool:
        return all(
            (int(axis.column[trunk]) in axis.known(names)) != names.excluded
            for axis, names in zip(self._axes, box, strict=False)
            if names.listed
        )

    def _in_box(self, box: Box) -> Ints:
        """Starts from the axis that lists the fewest trunks, and filters by the others."""
        sides = [
            (axis, names) for axis, names in zip(self._axes, box, strict=False) if names.listed
        ]
        start, shortest, fewest = None, [], len(self.trunks) + 1
        for axis, names in sides:
            if not names.excluded:
                groups = axis.groups(names)
                if (count := sum(map(len, groups))) < fewest:
                    start, shortest, fewest = axis, groups, count
        found = _joined(shortest) if start else np.arange(len(self.trunks))
        for axis, names in reversed(sides):
            if axis is not start:
                found = axis.among(found, names)
        return found


def _joined(groups: list[Ints]) -> Ints:
    return groups[0] if len(groups) == 1 else np.concatenate([_NONE, *groups])
