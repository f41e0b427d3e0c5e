"""Turns a checked statement into a rule: reads its values, and works out where it holds."""

from collections.abc import Iterable
from typing import Literal

from trunkline.policy import limits, quantities, scopes, times
from trunkline.policy.checks import Leaves, consumer_of
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError
from trunkline.policy.effects import bad_value, checked_link, effects_of, read_value
from trunkline.policy.rules import Bound, Case, Effect, Rule
from trunkline.policy.scopes import EVERYWHERE, LinkNames, Scope, TooManyCases, scope_of
from trunkline.policy.syntax import (
    Comparison,
    Condition,
    Junction,
    Not,
    Path,
    Statement,
    Window,
    leaves,
)
from trunkline.policy.vocabulary import TERMS

_Operator = Literal[">", ">=", "<", "<="]
_AND_OPPOSITE: dict[str, tuple[_Operator, _Operator]] = {
    ">": (">", "<="),
    ">=": (">=", "<"),
    "<": ("<", ">="),
    "<=": ("<=", ">"),
}


def lower(statement: Statement, terms: Leaves, name: str) -> Rule:
    """Raises PolicyError with every value that cannot be used."""
    errors: list[Diagnostic] = []
    priority, window = 0, None
    if statement.priority:
        try:
            priority = read_value(quantities.priority, statement.priority, statement.at)
        except PolicyError as error:
            errors += error.diagnostics
    for term in terms:
        if isinstance(term, Window):
            try:
                window = times.window(term.start, term.end)
            except ValueError as error:
                errors += bad_value(term.at, error).diagnostics
        elif TERMS[term.term].read or term.term in ("Link", "Source"):
            try:
                _check_values(term)
            except PolicyError as error:
                errors += error.diagnostics
    effects: list[Effect] = []
    for action in statement.actions:
        try:
            effects += effects_of(action, window)
        except PolicyError as error:
            errors += error.diagnostics
    if errors:
        raise PolicyError(*errors)
    scope, cases = _reach(statement, scopes.links_as_written, _has_numbers(terms))
    return Rule(name, priority, consumer_of(statement, terms), scope, cases, (*effects,), statement)


def reach(statement: Statement, links: LinkNames) -> tuple[Scope, tuple[Case, ...] | None]:
    """A rule's scope and cases. Raises PolicyError if they are too many."""
    return _reach(statement, links, _has_numbers(leaves(statement.condition)))


def _reach(
    statement: Statement, links: LinkNames, has_numbers: bool
) -> tuple[Scope, tuple[Case, ...] | None]:
    condition = statement.condition
    try:
        if condition is None or not has_numbers:
            return scope_of(condition, links), None
        cases = _cases(condition, False, links)
        scope: Scope = ()
        for part in dict.fromkeys(case.scope for case in cases):
            scope = scopes.union(scope, part)
    except TooManyCases:
        message = f"the condition has more than {limits.MAX_CASES:,} cases, which is the limit"
        raise PolicyError(Diagnostic(Code.LIMIT, statement.at, message, "split the rule")) from None
    return scope, tuple(cases)


def _check_values(comparison: Comparison) -> None:
    if TERMS[comparison.term].read:
        _bound(comparison, negated=False)
        return
    for value in comparison.values:
        if isinstance(value, Path):
            checked_link(value)
        else:
            read_value(quantities.prefix, value, comparison.at)


def _bound(comparison: Comparison, negated: bool) -> Bound:
    read, at, lasting = TERMS[comparison.term].read, comparison.at, comparison.lasting
    assert read is not None
    return Bound(
        comparison.term,
        _AND_OPPOSITE[comparison.operator][negated],
        read_value(read, comparison.values[0], at),
        read_value(quantities.duration, lasting, at) if lasting else 0.0,
    )


def _has_numbers(terms: Iterable[Comparison | Window]) -> bool:
    return any(isinstance(one, Comparison) and TERMS[one.term].read for one in terms)


def _cases(condition: Condition, negated: bool, links: LinkNames) -> list[Case]:
    if not _has_numbers(leaves(condition)):
        scope = scope_of(Not(condition) if negated else condition, links)
        return [Case(scope, ())] if scope else []
    if isinstance(condition, Not):
        return _cases(condition.part, not negated, links)
    if isinstance(condition, Comparison):
        return [Case(EVERYWHERE, (_bound(condition, negated),))]
    assert isinstance(condition, Junction)
    cases, *others = (_cases(part, negated, links) for part in condition.parts)
    for other in others:
        if (condition.operator == "or") != negated:
            cases = cases + other
        elif len(cases) * len(other) > limits.MAX_CASES:
            raise TooManyCases
        else:
            cases = [
                Case(scope, left.bounds + right.bounds)
                for left in cases
                for right in other
                if (scope := scopes.intersection(left.scope, right.scope))
            ]
    if len(cases) > limits.MAX_CASES:
        raise TooManyCases
    return cases
