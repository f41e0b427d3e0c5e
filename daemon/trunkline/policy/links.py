"""Finds the links that a written link stands for."""

import re
import unicodedata
from dataclasses import replace
from functools import cached_property

from trunkline.model.network import Network
from trunkline.policy.checks import usage_of
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError
from trunkline.policy.lowering import reach
from trunkline.policy.paths import BrokenPath, NodeNames
from trunkline.policy.printer import name_text, value_text
from trunkline.policy.rules import Policy, Rule
from trunkline.policy.syntax import Comparison, Path, leaves
from trunkline.policy.vocabulary import Subject

_NUMBERED = re.compile(r"(.+)#([1-9][0-9]{0,8})")


class NetworkLinks:
    """`A-B` is every link between two nodes, `A->B` every link one way, `A->B#2` the second of
    those, and a link's `name` the links that have it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._nodes = NodeNames(network)
        self._resolved: dict[Path, tuple[int, ...]] = {}

    def resolve(self, written: Path) -> tuple[int, ...]:
        """Raises BrokenPath if there is no such link, and PolicyError if there are two readings."""
        if (links := self._resolved.get(written)) is None:
            links = self._resolved[written] = self._resolve(written)
        return links

    def _resolve(self, written: Path) -> tuple[int, ...]:
        named = self._named.get(written.parts[0].text) if len(written.parts) == 1 else None
        readings = {tuple(named): f"the link named {value_text(written)}"} if named else {}
        complaints = []
        for path, number in self._spellings(written):
            try:
                readings |= self._between_ends(path, number)
            except BrokenPath as complaint:
                complaints.append(complaint)
        if not readings:
            raise complaints[-1]
        # A link is often named after its ends, and may have parallel ones.
        widest = max(readings, key=len)
        if rival := next((links for links in readings if not set(links) <= set(widest)), None):
            both = f"{readings[widest]} and as {readings[rival]}"
            message = f"the link {value_text(written)} is ambiguous: it reads as {both}"
            advice = "put each end in double quotes"
            raise PolicyError(Diagnostic(Code.AMBIGUOUS_PATH, written.parts[0].at, message, advice))
        return widest

    def ids(self, written: Path) -> frozenset[str]:
        """Empty if there is no such link."""
        try:
            return frozenset(self._network.links[link].id for link in self.resolve(written))
        except BrokenPath:
            return frozenset()

    def _spellings(self, written: Path) -> list[tuple[Path, int | None]]:
        *others, last = written.parts
        if last.quoted or not (match := _NUMBERED.fullmatch(last.text)):
            return [(written, None)]
        plain = replace(written, parts=(*others, replace(last, text=match[1])))
        return [(written, None), (plain, int(match[2]))]

    def _between_ends(self, path: Path, number: int | None) -> dict[tuple[int, ...], str]:
        pairs = self._nodes.pairs(path)
        if not pairs:
            raise BrokenPath(f"{value_text(path)} does not name the two ends of a link")
        readings = {}
        for tail, head in pairs:
            ways = [(tail, head)] if path.arrows else [(tail, head), (head, tail)]
            chosen = slice(None) if number is None else slice(number - 1, number)
            links = {link for way in ways for link in self._network.links_between(*way)[chosen]}
            ends = [name_text(self._network.nodes[node].name) for node in (tail, head)]
            where = ("from {} to {}" if path.arrows else "between {} and {}").format(*ends)
            if links:
                readings[tuple(sorted(links))] = f"the link {where}"
        if not readings:
            raise BrokenPath(f"the network has no link {f'#{number} ' if number else ''}{where}")
        return readings

    @cached_property
    def _named(self) -> dict[str, list[int]]:
        named: dict[str, list[int]] = {}
        for index, link in enumerate(self._network.links):
            if link.name:
                named.setdefault(unicodedata.normalize("NFC", link.name), []).append(index)
        return named


def written_links(rule: Rule) -> list[Path]:
    """Those in the rule's condition."""
    if Subject.LINK not in usage_of(rule.statement.actions[0]).varies_by:
        return []
    return [
        value
        for leaf in leaves(rule.statement.condition)
        if isinstance(leaf, Comparison) and leaf.term == "Link"
        for value in leaf.values
        if isinstance(value, Path)
    ]


def bind_links(policy: Policy, network: Network) -> Policy:
    """The policy with this network's link ids in its scopes. Raises PolicyError."""
    links, rules = NetworkLinks(network), list(policy.rules)
    errors: list[Diagnostic] = []
    for index, rule in enumerate(rules):
        if written_links(rule):
            try:
                scope, cases = reach(rule.statement, links.ids)
                rules[index] = rule._replace(scope=scope, cases=cases)
            except PolicyError as error:
                errors += error.diagnostics
    if errors:
        raise PolicyError(*errors)
    return replace(policy, rules=tuple(rules))
