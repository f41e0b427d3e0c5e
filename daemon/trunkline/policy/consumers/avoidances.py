"""Avoid: the links that each trunk must keep off. Every rule that matches a trunk adds to them."""

import unicodedata
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from trunkline.errors import nearest
from trunkline.model.arrays import Ints
from trunkline.model.directives import Avoidance, Chosen
from trunkline.model.network import Network
from trunkline.model.plan import Outcome
from trunkline.model.units import quoted
from trunkline.model.wording import counted
from trunkline.policy import scopes
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.diagnostics import Diagnostic, PolicyError
from trunkline.policy.links import NetworkLinks
from trunkline.policy.paths import MAX_SUGGESTIONS, BrokenPath, NodeNames
from trunkline.policy.printer import name_text, value_text
from trunkline.policy.rules import Avoid, Rule
from trunkline.policy.syntax import Path

_LABELS = {"Color": "color", "Srlg": "SRLG"}
_Groups = dict[tuple[scopes.Scope, int | None], list[tuple[Rule, Avoid, Avoidance]]]
"""The actions that hold for the same trunks: by scope, and by the node that they avoid."""


class _NoLinkHasIt(Exception):
    """A color or SRLG is not in use. The message says so."""


class _Resources:
    def __init__(self, network: Network, nodes: NodeNames) -> None:
        self._network, self._nodes, self._links = network, nodes, NetworkLinks(network)
        self._complaints: dict[tuple[str, str], str] = {}

    def find(self, avoid: Avoid) -> tuple[str, Ints, int | None]:
        """Words for it, its links, and its node. Raises BrokenPath, PolicyError, _NoLinkHasIt."""
        if isinstance(avoid.target, Path):
            links = np.array(self._links.resolve(avoid.target), np.int64)
            return f"link {value_text(avoid.target)}", links, None
        name = avoid.target.text
        if avoid.kind == "Node":
            if (node := self._nodes.index.get(name)) is None:
                raise BrokenPath(self._nodes.unknown(name))
            return f"node {name_text(name)}", np.flatnonzero(self._network.sources == node), node
        if name not in self._tagged[avoid.kind]:
            raise _NoLinkHasIt(self._complaint(avoid.kind, name))
        return f"{_LABELS[avoid.kind]} {name_text(name)}", self._tagged[avoid.kind][name], None

    def _complaint(self, kind: str, name: str) -> str:
        if (kind, name) not in self._complaints:
            affordable = len(self._complaints) < MAX_SUGGESTIONS
            likely = nearest(name[:100], self._tagged[kind]) if affordable else None
            hint = f" (did you mean {name_text(likely)}?)" if likely else ""
            self._complaints[kind, name] = f"no link has the {_LABELS[kind]} {quoted(name)}{hint}"
        return self._complaints[kind, name]

    @cached_property
    def _tagged(self) -> dict[str, dict[str, Ints]]:
        found: dict[str, dict[str, list[int]]] = {kind: {} for kind in _LABELS}
        for number, link in enumerate(self._network.links):
            for kind, tags in (("Color", link.colors), ("Srlg", link.srlgs)):
                for tag in sorted(tags):
                    found[kind].setdefault(unicodedata.normalize("NFC", tag), []).append(number)
        return {
            kind: {tag: np.array(links, np.int64) for tag, links in tags.items()}
            for kind, tags in found.items()
        }


class _Partition:
    """Trunks with the same avoidances share a part. A part extends the one it was split from."""

    def __init__(self, count: int) -> None:
        self._part = np.zeros(count, np.int64)
        self._origins: list[tuple[int, tuple[Avoidance, ...]]] = [(0, ())]

    def add(self, trunks: Ints, avoidances: tuple[Avoidance, ...]) -> None:
        parts = self._part[trunks]
        before = parts if len(parts) == 1 else np.unique(parts)
        self._part[trunks] = len(self._origins) + before.searchsorted(parts)
        self._origins += [(part, avoidances) for part in before.tolist()]

    def chosen(self) -> Chosen[tuple[Avoidance, ...]]:
        parts, choice = np.unique(self._part, return_inverse=True)
        return Chosen(tuple(map(self._avoidances, parts.tolist())) or ((),), choice)

    def _avoidances(self, part: int) -> tuple[Avoidance, ...]:
        found: list[Avoidance] = []
        while part:
            part, added = self._origins[part]
            found += added
        return tuple(found)


def avoidances(
    rules: Iterable[Rule], network: Network, index: TrunkIndex, ledger: Ledger
) -> Chosen[tuple[Avoidance, ...]]:
    """Raises PolicyError for ambiguous links."""
    groups = _resolved(rules, _Resources(network, index.nodes), ledger)
    partition = _Partition(index.count)
    # Broad scopes first, while there are few parts for them to split.
    for scope, node in sorted(groups, key=lambda key: -scopes.size(key[0])):
        trunks = index.matching(scope)
        bound, why_none = len(trunks), "no trunk matches"
        if node is not None and bound:
            trunks = trunks[index.trunks.source[trunks] != node]
            # Those that end there never leave it, so they can stay with the others.
            bound = int(np.count_nonzero(index.trunks.target[trunks] != node))
            why_none = f"every matching trunk starts or ends at {index.nodes.text(node)}"
        remarks = index.unknown_names(scope)
        for rule, avoid, _ in groups[scope, node]:
            detail = f"{avoid.text} for {counted(bound, 'trunk')}" if bound else why_none
            outcome = Outcome.APPLIED if bound else Outcome.NOT_MATCHED
            ledger.record(rule, outcome, "; ".join([detail, *remarks]), bound)
        if bound:
            partition.add(trunks, tuple(avoidance for _, _, avoidance in groups[scope, node]))
    return partition.chosen()


def _resolved(rules: Iterable[Rule], resources: _Resources, ledger: Ledger) -> _Groups:
    groups: _Groups = {}
    errors: list[Diagnostic] = []
    for rule in rules:
        for avoid in rule.effects:
            if not isinstance(avoid, Avoid):
                continue
            try:
                what, links, node = resources.find(avoid)
            except BrokenPath as reason:
                ledger.record(rule, Outcome.FAILED, str(reason))
            except _NoLinkHasIt as reason:
                ledger.record(rule, Outcome.NOT_MATCHED, str(reason))
            except PolicyError as error:
                errors += error.diagnostics
            else:
                entry = rule, avoid, Avoidance(rule.name, what, links, node)
                groups.setdefault((rule.scope, node), []).append(entry)
    if errors:
        raise PolicyError(*errors)
    return groups
