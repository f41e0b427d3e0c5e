"""The trunks, links, rules and periods that a phrase names. An unknown name is a PhraseError."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from trunkline.errors import nearest
from trunkline.model.arrays import Bools
from trunkline.model.classes import canonical_class
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Trunks
from trunkline.model.network import Network
from trunkline.model.units import quoted
from trunkline.policy.diagnostics import PolicyError, either
from trunkline.policy.links import NetworkLinks
from trunkline.policy.paths import BrokenPath, NodeNames
from trunkline.policy.phrases import Phrase, PhraseError
from trunkline.policy.printer import name_text

_MOST_LISTED = 8


class TrunkSelector(NamedTuple):
    """None stands for any."""

    traffic_class: str | None
    source: int | None
    target: int | None

    def matches(self, trunks: Trunks) -> Bools:
        wanted = np.array([self.traffic_class in (None, name) for name in trunks.classes], bool)
        found = wanted[trunks.traffic_class]
        for node, column in ((self.source, trunks.source), (self.target, trunks.target)):
            if node is not None:
                found &= column == node
        return found


class Subjects:
    def __init__(self, network: Network, configurations: Sequence[Configuration]) -> None:
        self.network, self._configurations = network, configurations
        self._nodes, self._links = NodeNames(network), NetworkLinks(network)
        self._classes = dict.fromkeys(name for one in configurations for name in one.trunks.classes)
        self.rules = {rule.name for one in configurations for rule in one.directives.outcomes}
        """Those that have an outcome."""

    def trunks(self, phrase: Phrase) -> TrunkSelector:
        """Such as `EF from London to Oslo`, `to Oslo` or `all`."""
        any_class = phrase.sees("from", "to") or phrase.takes("all")
        its_class = None if any_class else self.traffic_class(phrase)
        source = self.node(phrase) if phrase.takes("from") else None
        return TrunkSelector(its_class, source, self.node(phrase) if phrase.takes("to") else None)

    def traffic_class(self, phrase: Phrase) -> str:
        name = canonical_class(phrase.name("a class").text)
        return known(name, self._classes, "no demand has the class")

    def node(self, phrase: Phrase) -> int:
        name = known(phrase.name("a node").text, self._nodes.index, "the network has no node")
        return self._nodes.index[name]

    def links(self, phrase: Phrase) -> tuple[int, ...]:
        with _as_phrase_errors():
            return self._links.resolve(phrase.path("a link such as A-B or A->B"))

    def route(self, phrase: Phrase) -> tuple[int, ...]:
        with _as_phrase_errors():
            return self._nodes.route(phrase.path("a path such as A-B-C"))

    def configurations(self, name: str) -> list[Configuration]:
        """All those of a period, or the one that has this name."""
        named: dict[str, list[Configuration]] = {}
        spellings = {}
        for one in self._configurations:
            spellings[one.name.casefold()] = one.name
            for key in {one.name.casefold(), one.situation.period.casefold()}:
                named.setdefault(key, []).append(one)
        if name.casefold() not in named:
            known(name, list(spellings.values()), "there is no period")
        return named[name.casefold()]


def known(name: str, names: Collection[str], complaint: str) -> str:
    if name in names:
        return name
    if likely := nearest(name[:100], names):
        mend = f"did you mean {name_text(likely)}?"
    elif 0 < len(names) <= _MOST_LISTED:
        mend = f"write {either(map(name_text, sorted(names)))}"
    else:
        mend = "check the spelling" if names else "there are none"
    raise PhraseError(f"{complaint} {quoted(name)}; {mend}")


def trunk_text(network: Network, trunks: Trunks, trunk: int) -> str:
    """As a selector would name it."""
    source, target = (network.nodes[end[trunk]].name for end in (trunks.source, trunks.target))
    names = (trunks.classes[trunks.traffic_class[trunk]], source, target)
    return "{} from {} to {}".format(*map(name_text, names))


def path_text(network: Network, links: Sequence[int]) -> str:
    """Such as `A -> B -> C#2`, where the last hop is the second of parallel links."""
    steps = [name_text(network.nodes[network.links[links[0]].source].name)]
    for index in links:
        link = network.links[index]
        place = network.links_between(link.source, link.target).index(index)
        steps.append(name_text(network.nodes[link.target].name) + f"#{place + 1}" * bool(place))
    return " -> ".join(steps)


@contextmanager
def _as_phrase_errors() -> Iterator[None]:
    try:
        yield
    except BrokenPath as error:
        raise PhraseError(str(error)) from None
    except PolicyError as error:
        first = error.diagnostics[0]
        raise PhraseError(f"{first.message}; {first.suggestion}") from None
