"""Names and paths that the network must have."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from trunkline.model.network import Network
from trunkline.model.units import format_bandwidth, quoted
from trunkline.policy.analysis.references import Guesser, compared_names
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError, Position, Severity
from trunkline.policy.links import NetworkLinks, written_links
from trunkline.policy.paths import BrokenPath, NodeNames
from trunkline.policy.rules import Avoid, DrainLink, LspSetup, Rule
from trunkline.policy.syntax import Name, Path

_GUESS = re.compile(r"(.*) \((did you mean .*\?)\)")
_CHECK_SPELLING = "check the name against the network"


class NetworkNames:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._nodes, self._links = NodeNames(network), NetworkLinks(network)
        self._link_names = Guesser(sorted({link.name for link in network.links if link.name}))
        self._labels = {
            "Color": Guesser(dict.fromkeys(sorted(x for k in network.links for x in k.colors))),
            "Srlg": Guesser(dict.fromkeys(sorted(x for k in network.links for x in k.srlgs))),
        }

    def in_condition(self, rule: Rule) -> Iterator[Diagnostic]:
        for name in compared_names(rule, "Ingress", "Egress"):
            yield from self._node(name)
        for link in written_links(rule):
            yield from self._link(link)

    def in_actions(self, rule: Rule) -> Iterator[Diagnostic]:
        for effect in rule.effects:
            match effect:
                case LspSetup():
                    yield from self._lsp(effect)
                case DrainLink(link=link) | Avoid(target=Path() as link):
                    yield from self._link(link)
                case Avoid(kind="Node", target=Name() as name):
                    yield from self._node(name)
                case Avoid(kind=kind, target=Name() as name):
                    yield from self._label(kind, name)

    def _node(self, name: Name) -> Iterator[Diagnostic]:
        if name.text not in self._nodes.index:
            yield _error(Code.UNKNOWN_NAME, name.at, self._nodes.unknown(name.text))

    def _label(self, kind: str, name: Name) -> Iterator[Diagnostic]:
        labels = self._labels[kind]
        if name.text not in labels.known:
            message = (
                f"no link has the {'color' if kind == 'Color' else 'SRLG'} {quoted(name.text)}"
            )
            advice = labels.advice(name.text, _CHECK_SPELLING)
            yield Diagnostic(Code.UNKNOWN_NAME, name.at, message, advice, Severity.WARNING)

    def _link(self, link: Path) -> Iterator[Diagnostic]:
        first, *others = link.parts
        try:
            self._links.resolve(link)
        except PolicyError as ambiguity:
            yield from ambiguity.diagnostics
        except BrokenPath as reason:
            error = _error(Code.UNKNOWN_NAME, first.at, str(reason))
            meant_by_name = not others and error.suggestion == _CHECK_SPELLING
            if meant_by_name and (guess := self._link_names.advice(first.text, "")):
                message = f"the network has no link {quoted(first.text)}"
                error = error._replace(message=message, suggestion=guess)
            yield error

    def _lsp(self, lsp: LspSetup) -> Iterator[Diagnostic]:
        path, code, advice = lsp.path, Code.UNKNOWN_NAME, _CHECK_SPELLING
        try:
            self._nodes.resolve(path)
            code, advice = Code.BROKEN_PATH, "follow the network's links, and pass each node once"
            nodes = self._nodes.route(path)
        except PolicyError as ambiguity:
            yield from ambiguity.diagnostics
        except BrokenPath as reason:
            yield _error(code, path.parts[0].at, str(reason), advice)
        else:
            yield from self._too_small(lsp, nodes)

    def _too_small(self, lsp: LspSetup, nodes: Sequence[int]) -> Iterator[Diagnostic]:
        network = self._network
        for step in pairwise(nodes):
            parallel = [network.links[number] for number in network.links_between(*step)]
            widest = max(parallel, key=lambda link: link.capacity_mbps)
            if widest.capacity_mbps < lsp.bandwidth_mbps:
                message = (
                    f"{widest.id} has only {format_bandwidth(widest.capacity_mbps)} "
                    f"for an LSP of {format_bandwidth(lsp.bandwidth_mbps)}, so the rule will fail"
                )
                at, advice = lsp.path.parts[0].at, "lower the bandwidth, or change the path"
                yield Diagnostic(Code.BROKEN_PATH, at, message, advice, Severity.WARNING)
                return


def _error(code: Code, at: Position, complaint: str, advice: str = _CHECK_SPELLING) -> Diagnostic:
    guessed = _GUESS.fullmatch(complaint)
    message, advice = guessed.groups() if guessed else (complaint, advice)
    return Diagnostic(code, at, message, advice)
