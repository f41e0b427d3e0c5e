"""Reads a file of expectations. Names are looked up at once, so that no fault waits for a solve."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trunkline.errors import InputError
from trunkline.expectations.claims import COMPARISONS, Bound, Claim, LinkHas, ResultIs, RuleIs
from trunkline.expectations.trunk_claims import (
    Crosses,
    IsPlaced,
    IsProtected,
    PathsHave,
    TrunkHas,
    Uses,
)
from trunkline.formats.text import read_text
from trunkline.model.arrays import Bools
from trunkline.model.directives import Measure
from trunkline.model.plan import Outcome
from trunkline.policy import quantities
from trunkline.policy.lexer import Lexer
from trunkline.policy.limits import MAX_ERRORS
from trunkline.policy.phrases import Phrase, PhraseError
from trunkline.policy.subjects import Subjects, TrunkSelector, known

MAX_EXPECTATION_BYTES = 2**20

_FIGURES: dict[str, Callable[[str], float]] = {
    "delay": quantities.delay,
    "loss": quantities.share,
    "hops": quantities.count,
    "paths": quantities.count,
    "bandwidth": quantities.bandwidth,
}


class Expectation(NamedTuple):
    line: int
    text: str
    configurations: frozenset[str] | None
    """The names of those that it is about. None is all of them."""
    claim: Claim


def read_expectations(path: Path, subjects: Subjects) -> list[Expectation]:
    """Raises an InputError with a line for each fault."""
    file, lexer = str(path), Lexer()
    found, errors = [], []
    for line, text in enumerate(read_text(path, max_bytes=MAX_EXPECTATION_BYTES).split("\n"), 1):
        try:
            if not (phrase := Phrase(text, lexer)).ended:
                found.append(_expectation(line, phrase, subjects))
        except PhraseError as error:
            errors.append(InputError(str(error), file, line))
            if len(errors) == MAX_ERRORS:
                errors.append(InputError(f"stopped after {MAX_ERRORS} errors"))
                break
    if errors:
        first, *others = errors
        raise InputError("\n".join([first.message, *map(str, others)]), file, first.line)
    if not found:
        raise InputError("there are no expectations; write one such as 'maxLinkLoad < 80%'", file)
    return found


def _expectation(line: int, phrase: Phrase, subjects: Subjects) -> Expectation:
    when = None
    if phrase.takes("Period"):
        when = frozenset(one.name for one in subjects.configurations(phrase.name("a period").text))
        phrase.needs(":")
    claim = _claim(phrase, subjects)
    phrase.end()
    return Expectation(line, phrase.text, when, claim)


def _claim(phrase: Phrase, subjects: Subjects) -> Claim:
    if phrase.sees(*Measure) or phrase.coming(1) in COMPARISONS:
        measure = Measure(phrase.needs(*Measure))
        read = quantities.bandwidth if measure is Measure.UNPLACED_DEMAND else quantities.percentage
        return ResultIs(measure, _bound(phrase, read))
    if phrase.takes("Rule"):
        rule = known(phrase.name("a rule").text, subjects.rules, "no dimensioning rule is called")
        phrase.needs("is")
        return RuleIs(rule, Outcome(phrase.needs(*Outcome)))
    if phrase.takes("Link"):
        return _link_claim(phrase, subjects)
    return _trunk_claim(phrase, subjects, subjects.trunks(phrase))


def _bound(phrase: Phrase, read: Callable[[str], float]) -> Bound:
    return Bound(phrase.needs(*COMPARISONS), phrase.quantity(read))


def _link_claim(phrase: Phrase, subjects: Subjects) -> Claim:
    links = subjects.links(phrase)
    phrase.needs("has")
    its_class = None if phrase.coming(1) in COMPARISONS else subjects.traffic_class(phrase)
    if its_class is None and (word := phrase.sees("min", "max")):
        raise PhraseError(f"only a class has a {word}; write one before it, as in 'EF {word}'")
    figure, comparison = phrase.needs("load", "min", "max"), phrase.needs(*COMPARISONS)
    amount = phrase.quantity(quantities.amount)
    return LinkHas(links, its_class, figure, Bound(comparison, amount.value), amount.of_capacity)


def _trunk_claim(phrase: Phrase, subjects: Subjects, selector: TrunkSelector) -> Claim:
    verb, network = phrase.needs("avoids", "passes", "uses", "is", "has"), subjects.network
    if verb == "is":
        placed = phrase.needs("placed", "protected") == "placed"
        return IsPlaced(selector) if placed else IsProtected(selector)
    if verb == "uses":
        nodes = subjects.route(phrase)
        if selector.source not in (None, nodes[0]) or selector.target not in (None, nodes[-1]):
            raise PhraseError("the path has other ends than the trunk; write it from end to end")
        return Uses(selector._replace(source=nodes[0], target=nodes[-1]), nodes)
    if verb == "has":
        figure = phrase.needs(*_FIGURES)
        given = {"delay": network.delays, "loss": network.losses}.get(figure)
        if given is not None and not given.any():
            raise PhraseError(f"no link has a {figure}, so this tests nothing; give the links one")
        kind = TrunkHas if figure in ("paths", "bandwidth") else PathsHave
        return kind(selector, figure, _bound(phrase, _FIGURES[figure]))
    if verb == "passes":
        phrase.needs("through")
    links, node = _resource(phrase, subjects)
    if node is not None and node in (selector.source, selector.target):
        raise PhraseError("the trunk starts or ends at that node; name one in between")
    return Crosses(selector, links, node, wanted=verb == "passes")


def _resource(phrase: Phrase, subjects: Subjects) -> tuple[Bools, int | None]:
    """Its links, and the node if it is one. A lone name is a node, even one called Link."""
    network = subjects.network
    kind = phrase.takes("Node", "Link", "Color", "Srlg") if phrase.coming(1) else None
    if kind == "Link":
        return np.isin(np.arange(len(network.links)), subjects.links(phrase)), None
    if kind in ("Color", "Srlg"):
        labels = [link.colors if kind == "Color" else link.srlgs for link in network.links]
        what = "color" if kind == "Color" else "SRLG"
        name = phrase.name(f"the {what}").text
        known(name, set[str]().union(*labels), f"no link has the {what}")
        return np.array([name in its for its in labels], bool), None
    if kind is None and (phrase.coming(1) in ("->", "-") or _is_link(phrase, subjects)):
        raise PhraseError("a bare name here is a node; write Link before a link")
    node = subjects.node(phrase)
    return network.targets == node, node


def _is_link(phrase: Phrase, subjects: Subjects) -> bool:
    """Whether the next word is no node, but reads as a link."""
    word = phrase.coming()
    if word in subjects.network.node_index:
        return False
    try:
        return bool(subjects.links(Phrase(word)))
    except PhraseError:
        return False
