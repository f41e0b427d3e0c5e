"""Random conditions as text and as plain predicates, and every case that they can tell apart."""

import operator
import random
import re
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any, NamedTuple

from trunkline.policy.analysis.review import review_policy

Point = dict[str, Any]
# The last name of each is never written, and stands for all the others.
NAMES = {
    "OA": ("EF", "AF1", "BE"),
    "Ingress": ("A", "B", "C", "Y"),
    "Egress": ("A", "B", "C", "Z"),
    "Link": ("A->B", "B->A", "B->C", "C->B"),
    "Period": ("day", "night", "default"),
}
THRESHOLDS = (0, 40, 70, 100)
LOADS = (0, 10, 20, 40, 50, 60, 70, 80, 90, 100)
NUMBERS = {"maxLinkLoad": LOADS, "meanLinkLoad": LOADS, "classLoad": (*LOADS, 120)}
_SIGNS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


class Condition(NamedTuple):
    text: str
    holds: Callable[[Point], bool]


ALWAYS = Condition("", lambda _: True)


def comparison(rng: random.Random, term: str) -> Condition:
    if term in NUMBERS:
        sign, bound = rng.choice(list(_SIGNS)), rng.choice(THRESHOLDS)
        return Condition(f"{term} {sign} {bound}%", lambda at: _SIGNS[sign](at[term], bound))
    names = rng.sample(NAMES[term][:-1], rng.choice((1, 1, 2)))
    return Condition(f"{term} in {{{', '.join(names)}}}", lambda at: at[term] in names)


def both(one: Condition, other: Condition) -> Condition:
    return Condition(f"({one.text} and {other.text})", lambda x: one.holds(x) and other.holds(x))


def condition(rng: random.Random, terms: tuple[str, ...], depth: int = 2) -> Condition:
    shape = rng.choice(("leaf", "leaf", "and", "and", "or", "not")) if depth else "leaf"
    if shape == "leaf":
        return comparison(rng, rng.choice(terms))
    one, other = (condition(rng, terms, depth - 1) for _ in range(2))
    if shape == "not":
        return Condition(f"not {one.text}", lambda at: not one.holds(at))
    either = Condition(f"({one.text} or {other.text})", lambda x: one.holds(x) or other.holds(x))
    return both(one, other) if shape == "and" else either


def points(terms: Iterable[str]) -> list[Point]:
    domains = {term: (NAMES | NUMBERS)[term] for term in terms}
    return [dict(zip(domains, values, strict=True)) for values in product(*domains.values())]


def can_occur(at: Point) -> bool:
    two_ends = at.get("Ingress", 0) != at.get("Egress", 1)
    return two_ends and at.get("meanLinkLoad", 0) <= at.get("maxLinkLoad", 100)


class Sample(NamedTuple):
    priority: int
    when: Condition
    action: str


def policy_text(rules: list[Sample]) -> str:
    return "\n".join(
        f"Rule r{number} priority {priority}: {when.text and f'If {when.text} then '}{action}"
        for number, (priority, when, action) in enumerate(rules)
    )


def findings(rules: list[Sample], network=None) -> dict[str, list[tuple[list[int], str]]]:
    """By code, the rules that each diagnostic names, and its message."""
    found = {code: [] for code in ("conflict", "never-fires", "never-wins")}
    for one in review_policy([(policy_text(rules), "p")], network).diagnostics:
        if one.code in found:
            named = list(map(int, re.findall(r"rule r(\d+)", one.message)))
            assert named[0] == one.at.line - 1
            found[one.code].append((named, one.message))
        else:
            assert one.severity == "warning", one
    return found


def cases_in(message: str, domain: list[Point]) -> list[Point]:
    """Every point that fits the case which the message gives."""
    case = re.split(r"holds? (?:for|in every case)", message)[1]
    fixed = dict(re.findall(r"(\w+)=([^,\s]+)", case))
    fixed |= {term: float(value) for term, value in re.findall(r"(\w+) = ([\d.]+)%", case)}
    barred = {
        term: re.split(", | and ", names)
        for term, names in re.findall(r"any (\w+) but (.*?)(?=, any |, \w+ ?=|$)", case)
    }
    cases = [x | fixed for x in domain if all(x[term] not in barred[term] for term in barred)]
    cases = list(filter(can_occur, cases))
    assert cases, message
    return cases
