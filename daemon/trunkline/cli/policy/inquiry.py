"""Finds what `policy explain` is asked about, and solves what it must show.

The explanations load the solver, so they are imported only once the question has been understood.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np

from trunkline.cli.solving import solve_some
from trunkline.configurations import configure
from trunkline.errors import InputError
from trunkline.explanations.contests import Evidence
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.wording import counted
from trunkline.policy import Policy
from trunkline.policy.compiler import for_network
from trunkline.policy.phrases import Phrase, PhraseError
from trunkline.policy.printer import body_text
from trunkline.policy.rules import Rule
from trunkline.policy.subjects import Subjects, known

_Subject = TypeVar("_Subject")

_MOST_TRUNKS = 3


class Inquiry:
    def __init__(
        self,
        network: Network,
        demands: Demands,
        policy: Policy,
        failed_links: Collection[str],
        period: str | None,
    ) -> None:
        self._calendar, self._all = configure(network, demands, policy, failed_links)
        self._shown = self._all
        self._network, self._policy = network, for_network(policy, network)
        self._subjects, self._several = Subjects(network, self._shown), len(self._shown) > 1
        if period is not None:
            with _blaming("--period"):
                self._shown = self._subjects.configurations(period)

    def trunks(self, text: str) -> list[str]:
        selector = _read("--trunk", text, self._subjects.trunks)
        self._shown = [one for one in self._shown if selector.matches(one.trunks).any()]
        if not self._shown:
            raise InputError("--trunk: no demand matches; check the class, the ends and the period")
        from trunkline.cli.policy.explanation_text import trunk_lines
        from trunkline.explanations.trunks import explain_trunks

        def blocks(evidence: Evidence) -> Iterator[Iterable[str]]:
            found = np.flatnonzero(selector.matches(evidence.plan.trunks))
            found = found[np.argsort(-evidence.plan.target_mbps[found], kind="stable")]
            if len(found) > _MOST_TRUNKS:
                yield [f"{counted(len(found), 'trunk')} match; the {_MOST_TRUNKS} largest follow."]
            yield from map(trunk_lines, explain_trunks(evidence, found[:_MOST_TRUNKS].tolist()))

        return self._each_configuration(blocks)

    def links(self, text: str) -> list[str]:
        # An id from a plan file needs no quotes, whatever its nodes are called.
        exact = self._network.link_index.get(text)
        links = _read("--link", text, self._subjects.links) if exact is None else (exact,)
        from trunkline.cli.policy.explanation_text import link_lines
        from trunkline.explanations.links import explain_link

        return self._each_configuration(
            lambda evidence: (link_lines(explain_link(evidence, link)) for link in links)
        )

    def rule(self, text: str) -> list[str]:
        rule = self._find_rule(text)
        lines = [
            f"Rule {rule.name}, priority {rule.priority}, at {rule.statement.at}",
            f"  {body_text(rule.statement)}",
            "",
        ]
        if rule.name not in self._subjects.rules:
            return [*lines, "It sets up the calendar, and has no outcome of its own."]
        from trunkline.cli.policy.explanation_text import rule_lines
        from trunkline.explanations.rules import explain_rule

        return lines + self._each_configuration(lambda one: [rule_lines(explain_rule(one, rule))])

    def _find_rule(self, text: str) -> Rule:
        rules = {rule.name: rule for rule in self._policy.rules}
        if text not in rules:
            for rule in rules.values():
                at = rule.statement.at
                if text in (str(at), f"{Path(at.file).name}:{at.line}"):
                    return rule
        with _blaming("--rule"):
            return rules[known(text, rules, "no rule is called")]

    def _each_configuration(
        self, blocks: Callable[[Evidence], Iterable[Iterable[str]]]
    ) -> list[str]:
        lines = []
        plans = solve_some(self._network, self._all, self._shown)
        for one, plan in zip(self._shown, plans, strict=True):
            lines += [f"== Period {one.name} ==", ""] if self._several else []
            for block in blocks(Evidence(self._network, self._policy, self._calendar, one, plan)):
                lines += [*block, ""]
        return lines[:-1]


def _read(option: str, text: str, subject: Callable[[Phrase], _Subject]) -> _Subject:
    with _blaming(option):
        phrase = Phrase(text)
        found = subject(phrase)
        phrase.end()
        return found


@contextmanager
def _blaming(option: str) -> Iterator[None]:
    try:
        yield
    except PhraseError as error:
        raise InputError(f"{option}: {error}") from None
