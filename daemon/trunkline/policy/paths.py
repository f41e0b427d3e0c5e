"""Finds the nodes that a written path stands for, when names may hold dashes themselves."""

import unicodedata
from functools import cached_property

from trunkline.errors import nearest
from trunkline.model.network import Network
from trunkline.model.units import quoted
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError
from trunkline.policy.printer import name_text, value_text
from trunkline.policy.syntax import Name, Path

MAX_SUGGESTIONS = 50
"""Each one searches all names, which is slow when a policy meets the wrong network."""


class BrokenPath(Exception):
    """The network has no such path. The message says why."""


class NodeNames:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._complaints: dict[str, str] = {}
        # Policy text is in NFC, whereas a JSON escape can leave a node's name in another form.
        self.index = {
            unicodedata.normalize("NFC", name): node for name, node in network.node_index.items()
        } | network.node_index

    def text(self, node: int) -> str:
        return name_text(self._network.nodes[node].name)

    def path_text(self, nodes: tuple[int, ...]) -> str:
        return " -> ".join(map(self.text, nodes))

    def unknown(self, name: str) -> str:
        """The complaint about a name that is not a node."""
        if name not in self._complaints:
            affordable = len(self._complaints) < MAX_SUGGESTIONS
            likely = nearest(name[:100], self.index) if affordable else None
            hint = f" (did you mean {name_text(likely)}?)" if likely else ""
            self._complaints[name] = f"the network has no node {quoted(name)}{hint}"
        return self._complaints[name]

    def route(self, path: Path) -> tuple[int, ...]:
        """The nodes of a loop-free path over existing links. Raises BrokenPath or PolicyError."""
        nodes = self.resolve(path)
        for place, node in enumerate(nodes[1:], 1):
            if node in nodes[:place]:
                raise BrokenPath(f"the path has a loop: it visits {self.text(node)} twice")
            before = nodes[place - 1]
            if not self._network.links_between(before, node):
                ends = f"from {self.text(before)} to {self.text(node)}"
                raise BrokenPath(f"the network has no link {ends}")
        return nodes

    def resolve(self, path: Path) -> tuple[int, ...]:
        """The one way to read the path as two nodes or more."""
        readings: list[tuple[int, ...]] = [()]
        for part in path.parts:
            tails = self._readings(part, whole=part.quoted or path.arrows)
            readings = [head + tail for head in readings for tail in tails][:3]
        readings = [reading for reading in readings if len(reading) > 1]
        if not readings:
            raise BrokenPath(f"{value_text(path)} is one node, and a path needs two or more")
        if len(readings) > 1:
            one, other = map(self.path_text, readings[:2])
            message = f"the path {value_text(path)} is ambiguous: it reads as {one} and as {other}"
            advice = "write the one you mean, with arrows"
            raise PolicyError(Diagnostic(Code.AMBIGUOUS_PATH, path.parts[0].at, message, advice))
        return readings[0]

    def pairs(self, path: Path) -> list[tuple[int, int]]:
        """Every way to read the path as two nodes. Raises BrokenPath for an unknown name."""
        first, *others = path.parts
        pieces = [part.text for part in path.parts]
        if not others and not first.quoted:
            pieces = first.text.split("-")
        halves = [("-".join(pieces[:cut]), "-".join(pieces[cut:])) for cut in range(1, len(pieces))]
        index = self.index
        found = [
            (index[one], index[other]) for one, other in halves if {one, other} <= index.keys()
        ]
        if not found:
            for part in path.parts:
                self._readings(part, whole=part.quoted or path.arrows)
        return found

    def _readings(self, part: Name, whole: bool) -> list[tuple[int, ...]]:
        """Up to three, since one may be a lone node and two more prove an ambiguity."""
        pieces = [part.text] if whole else part.text.split("-")
        upto: list[list[tuple[int, ...]]] = [[()]]
        for end in range(1, len(pieces) + 1):
            found = []
            for start in range(max(0, end - self._most_pieces), end):
                node = self.index.get("-".join(pieces[start:end])) if upto[start] else None
                if node is not None:
                    found += [(*head, node) for head in upto[start]]
            upto.append(found[:3])
        if not upto[-1]:
            stuck = max(end for end, found in enumerate(upto) if found)
            raise BrokenPath(self.unknown(self._misspelt(pieces[stuck:])))
        return upto[-1]

    def _misspelt(self, pieces: list[str]) -> str:
        """In `nyc-9-chi-2`, blame `nyc-9` rather than `nyc` if there is a node like `nyc-1`."""
        prefix = pieces[0] + "-"
        dashes = next((name.count("-") for name in self._dashed if name.startswith(prefix)), 0)
        return "-".join(pieces[: dashes + 1])

    @cached_property
    def _dashed(self) -> list[str]:
        return [name for name in self.index if "-" in name]

    @cached_property
    def _most_pieces(self) -> int:
        return 1 + max((name.count("-") for name in self._dashed), default=0)
