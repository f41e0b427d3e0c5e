"""Gives each link, class on a link and trunk of a network a number, its code."""

from collections.abc import Sequence
from itertools import repeat

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.classes import canonical_class
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.monitoring.readings import NAMED_BY, Kind


class Catalog:
    def __init__(self, network: Network, classes: tuple[str, ...]) -> None:
        self.network, self.classes = network, classes
        self._index = {
            "link": network.link_index,
            "from": network.node_index,
            "to": network.node_index,
            "class": {name: index for index, name in enumerate(classes)},
        }
        self._names = {axis: list(index) for axis, index in self._index.items()}

    def indices(self, axis: str, names: Sequence[str]) -> Ints:
        """-1 for a name that is unknown."""
        index = self._index[axis]
        if axis == "class":
            index = {name: index.get(canonical_class(name), -1) for name in set(names)}
        return np.fromiter(map(index.get, names, repeat(-1)), np.int64, len(names))

    def codes(self, kind: Kind, columns: Sequence[Ints]) -> Ints:
        """-1 where a column has it."""
        codes = np.zeros(len(columns[0]), np.int64)
        for axis, column in zip(NAMED_BY[kind], columns, strict=True):
            codes = codes * len(self._index[axis]) + column
        return np.where(np.min(columns, axis=0) < 0, -1, codes)

    def names(self, kind: Kind, code: int) -> dict[str, str]:
        columns = zip(NAMED_BY[kind], self._columns(kind, np.array([code])), strict=True)
        return {axis: self._names[axis][column[0]] for axis, column in columns}

    def trunk_keys(self, codes: Ints) -> tuple[TrunkKey, ...]:
        columns = zip(NAMED_BY[Kind.TRUNKS], self._columns(Kind.TRUNKS, codes), strict=True)
        names = (np.array(self._names[axis], object)[at].tolist() for axis, at in columns)
        return tuple((source, target, kind) for source, target, kind in zip(*names, strict=True))

    def recoded(self, kind: Kind, codes: Ints, old: "Catalog") -> Ints:
        """The codes here of what had those in another catalog."""
        columns = zip(NAMED_BY[kind], old._columns(kind, codes), strict=True)
        return self.codes(kind, [self.indices(axis, old._names[axis])[at] for axis, at in columns])

    def capacities(self, kind: Kind, first_column: Ints) -> Floats:
        """Of each link, or of all links out of each trunk's ingress. Zero for an index of -1."""
        network = self.network
        capacities = network.capacities
        if kind is Kind.TRUNKS:
            capacities = np.bincount(network.sources, capacities, len(network.nodes)).astype(float)
        return np.append(capacities, 0.0)[first_column]

    def _columns(self, kind: Kind, codes: Ints) -> tuple[Ints, ...]:
        return np.unravel_index(codes, [len(self._index[axis]) for axis in NAMED_BY[kind]])
