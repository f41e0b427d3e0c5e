"""What can fail: a link in both directions, a node, or a shared-risk link group."""

import unicodedata
from collections.abc import Iterable

import numpy as np

from trunkline.dimensioning.kernels.layout import NONE
from trunkline.dimensioning.protection.kernel import Hazards
from trunkline.model.directives import Risk
from trunkline.model.failover import circuits
from trunkline.model.network import Network


class Risks:
    """Links are numbered first, then nodes, then groups. A link has the node that it leads to.

    `kinds` are the bits of `Risk` that count. Links always do.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        _, circuit = np.unique(circuits(network), return_inverse=True)
        self._first_node = int(circuit.max()) + 1
        self._first_group = self._first_node + len(network.nodes)
        tags = [{unicodedata.normalize("NFC", x) for x in link.srlgs} for link in network.links]
        self._groups = sorted(set().union(*tags))
        number = {name: self._first_group + at for at, name in enumerate(self._groups)}
        self._of_link: list[list[int]] = [
            [own, self._first_node + link.target, *sorted(number[name] for name in names)]
            for own, link, names in zip(circuit.tolist(), network.links, tags, strict=True)
        ]
        counts = self._first_node, len(network.nodes), len(self._groups)
        kind = np.repeat(np.array(list(Risk), np.int64), counts)
        self._kind: list[int] = kind.tolist()
        self.hazards = Hazards(
            np.cumsum([0, *map(len, self._of_link)], dtype=np.int64),
            np.array([risk for own in self._of_link for risk in own], np.int64),
            kind,
            np.where(kind == Risk.NODE, np.arange(len(kind)) - self._first_node, NONE),
            np.zeros(len(kind)),
        )

    def __len__(self) -> int:
        return len(self._kind)

    def shared(self, one: list[int], other: list[int], kinds: int) -> list[int]:
        """By two paths between the same ends, which are no risk."""
        both = self._along(one) & self._along(other)
        both.discard(self._of_link[one[-1]][1])
        return sorted(risk for risk in both if self._kind[risk] & kinds == self._kind[risk])

    def name(self, risk: int, path: list[int]) -> str:
        """A link is named in the direction in which `path` takes it."""
        if risk >= self._first_group:
            return f"srlg {self._groups[risk - self._first_group]}"
        if risk >= self._first_node:
            return f"node {self._network.nodes[risk - self._first_node].name}"
        link = next(link for link in path if self._of_link[link][0] == risk)
        return f"link {self._network.links[link].id}"

    def _along(self, path: Iterable[int]) -> set[int]:
        return {risk for link in path for risk in self._of_link[link]}
