"""Finds which of a router's interfaces carries which link."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from trunkline.model.network import Link, Network
from trunkline.model.units import quoted

Oid = tuple[int, ...]

_IF_ENTRY, _IF_X_ENTRY = (1, 3, 6, 1, 2, 1, 2, 2, 1), (1, 3, 6, 1, 2, 1, 31, 1, 1, 1)
SYS_UP_TIME = (1, 3, 6, 1, 2, 1, 1, 3, 0)
IF_DESCR, IF_OPER_STATUS = (*_IF_ENTRY, 2), (*_IF_ENTRY, 8)
IF_NAME, IF_HC_IN_OCTETS, IF_HC_OUT_OCTETS, IF_HIGH_SPEED, IF_ALIAS, IF_DISCONTINUITY = (
    (*_IF_X_ENTRY, column) for column in (1, 6, 10, 15, 18, 19)
)


@dataclass(frozen=True)
class Interface:
    index: int
    column: Oid
    text: str
    """What it was found by. Each poll reads that again, to notice a renumbering."""


def match_interfaces(
    network: Network, node: int, given: Mapping[str, str], texts: Mapping[Oid, Mapping[int, str]]
) -> tuple[dict[Link, Interface], list[str]]:
    """For the links from and to the node. `texts` is by column and ifIndex. Also gives problems."""
    bearers: dict[tuple[Oid, str], list[Interface]] = defaultdict(list)
    for column, rows in texts.items():
        for index, text in rows.items():
            bearers[column, text].append(Interface(index, column, text))
    own = [link for link in network.links if node in (link.source, link.target)]
    namesakes = Counter((link.name, link.source == node) for link in own)
    strangers = sorted(given.keys() - {link.id for link in own})
    problems = [f"{quoted(link_id)} is not a link of this router" for link_id in strangers]
    found = {}
    for link in own:
        back = _way_back(network, link)
        ids = [link.id, back.id] if back else [link.id]
        if named := [given[one] for one in ids if one in given]:
            keys = [(IF_NAME, named[0]), (IF_DESCR, named[0])]
            lack = f"no ifName or ifDescr is {quoted(named[0])}"
        else:
            unique = namesakes[link.name, link.source == node] == 1
            keys = [(IF_ALIAS, text) for text in [*ids, link.name if unique else None] if text]
            lack = "no ifAlias names it"
        candidates = next((bearers[key] for key in keys if key in bearers), [])
        if len(candidates) == 1:
            found[link] = candidates[0]
        elif link.source == node or link.id in given:
            several = candidates and f"several interfaces are called {quoted(candidates[0].text)}"
            problems.append(f"{link.id} has no interface, since {several or lack}")
    return found, problems


def _way_back(network: Network, link: Link) -> Link | None:
    """The other direction of the same circuit. Parallel links pair up by name, then in order."""

    def alike(source: int, target: int) -> list[Link]:
        parallel = (network.links[index] for index in network.links_between(source, target))
        return [one for one in parallel if one.name == link.name]

    there, back = alike(link.source, link.target), alike(link.target, link.source)
    return back[there.index(link)] if len(there) == len(back) else None
