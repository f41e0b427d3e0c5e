"""What an explicit path passes and what an Avoid forbids, in the same terms."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from trunkline.model.network import Network
from trunkline.policy.analysis.regions import EGRESS, INGRESS
from trunkline.policy.diagnostics import PolicyError
from trunkline.policy.links import NetworkLinks
from trunkline.policy.paths import BrokenPath, NodeNames
from trunkline.policy.rules import Avoid, LspSetup, Rule
from trunkline.policy.syntax import Name, Path

Resource = tuple[str, str]
"""`Node`, `Link`, `Color` or `Srlg`, and a name."""
Passage = list[list[Resource]]
"""The ways to take one step of a path, each with what it uses. Parallel links are several ways."""


class WrittenRoutes:
    """Without a network, a dash parts two nodes unless the policy shows it to be in a name."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules

    def nodes(self, path: Path) -> list[str]:
        """Empty if the path cannot be read."""
        nodes = []
        for part in path.parts:
            nodes += [part.text] if part.quoted or path.arrows else self._split(part.text)
        return nodes if len(nodes) > 1 else []

    def links(self, link: Path) -> list[str]:
        ends = self.nodes(link)
        if len(ends) != 2:
            return []
        return ["->".join(ends)] if link.arrows else ["->".join(ends), "->".join(ends[::-1])]

    def hop(self, tail: str, head: str) -> Passage:
        return [[("Link", f"{tail}->{head}")]]

    def passages(self, nodes: list[str]) -> Iterator[tuple[str, Passage]]:
        """Avoid Node forbids transit only, so the two ends are left out."""
        for node in nodes[1:-1]:
            yield f"node {node}", [[("Node", node)]]
        for tail, head in pairwise(nodes):
            yield f"link {tail}->{head}", self.hop(tail, head)

    def forbidden(self, avoid: Avoid) -> list[Resource]:
        if isinstance(avoid.target, Name):
            return [(avoid.kind, avoid.target.text)]
        return [("Link", link) for link in self.links(avoid.target)]

    def _split(self, text: str) -> list[str]:
        pieces = text.split("-")
        if not self._dashed:
            return pieces
        nodes, start = [], 0
        while start < len(pieces):
            ends = range(min(len(pieces), start + self._dashed.get(pieces[start], 0)), start, -1)
            end = next((x for x in ends if "-".join(pieces[start:x]) in self._known), start + 1)
            nodes.append("-".join(pieces[start:end]))
            start = end
        return nodes

    @cached_property
    def _dashed(self) -> dict[str, int]:
        """For the first piece of each name with dashes, the most pieces that such a name has."""
        names = sorted((name.split("-") for name in self._known if "-" in name), key=len)
        return {pieces[0]: len(pieces) for pieces in names}

    @cached_property
    def _known(self) -> set[str]:
        known: set[str] = set()
        for rule in self._rules:
            for box in rule.scope:
                known.update(box[INGRESS].listed, box[EGRESS].listed)
            for effect in rule.effects:
                if isinstance(effect, LspSetup):
                    known.update(_whole_names(effect.path))
                elif isinstance(effect, Avoid) and isinstance(effect.target, Path):
                    known.update(_whole_names(effect.target))
                elif isinstance(effect, Avoid) and effect.kind == "Node":
                    known.update(name for _, name in self.forbidden(effect))
        return known


class NetworkRoutes(WrittenRoutes):
    """What the network lacks, or could read in two ways, passes and forbids nothing."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._nodes, self._links = NodeNames(network), NetworkLinks(network)
        # The policy's spelling of a name comes first in the index.
        self._names = {node: name for name, node in reversed(self._nodes.index.items())}

    def nodes(self, path: Path) -> list[str]:
        try:
            return [self._names[node] for node in self._nodes.route(path)]
        except (BrokenPath, PolicyError):
            return []

    def links(self, link: Path) -> list[str]:
        try:
            return sorted(self._links.ids(link))
        except PolicyError:
            return []

    def hop(self, tail: str, head: str) -> Passage:
        numbers = self._network.links_between(self._nodes.index[tail], self._nodes.index[head])
        return [
            [
                ("Link", link.id),
                *[("Color", color) for color in link.colors],
                *[("Srlg", srlg) for srlg in link.srlgs],
            ]
            for link in map(self._network.links.__getitem__, numbers)
        ]


def routes_for(rules: Sequence[Rule], network: Network | None) -> WrittenRoutes:
    return WrittenRoutes(rules) if network is None else NetworkRoutes(network)


def _whole_names(path: Path) -> list[str]:
    return [part.text for part in path.parts if part.quoted or path.arrows]
