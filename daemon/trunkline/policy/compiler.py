"""From texts to a Policy, as a list of named stages. One run reports the errors of all of them."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from trunkline.model.network import Network
from trunkline.policy import checks
from trunkline.policy.diagnostics import Diagnostic, PolicyError
from trunkline.policy.limits import MAX_ERRORS, MAX_RULES
from trunkline.policy.links import bind_links
from trunkline.policy.lowering import lower
from trunkline.policy.naming import name_rules
from trunkline.policy.parser import parse_document, too_many_rules
from trunkline.policy.rules import Policy, Rule
from trunkline.policy.syntax import Document, Statement, leaves

Check = Callable[[Statement, checks.Leaves], Iterator[Diagnostic]]

CHECKS: tuple[Check, ...] = (
    checks.check_size,
    checks.check_words,
    checks.check_comparisons,
    checks.check_actions,
)
"""Each relies on those before it, so a statement stops at the first that finds a fault."""


class Compilation:
    """What the stages have made so far."""

    def __init__(self, sources: Iterable[tuple[str, str]]) -> None:
        self.sources = sources
        self.documents: list[Document] = []
        self.statements: list[Statement] = []
        self.names: list[str] = []
        self.rules: list[Rule] = []
        self.errors: list[Diagnostic] = []


def _parse(work: Compilation) -> None:
    for text, file in work.sources:
        document, errors = parse_document(text, file)
        work.documents.append(document)
        work.statements += document.statements
        work.errors += errors
        if len(work.statements) > MAX_RULES:
            raise PolicyError(too_many_rules(work.statements[MAX_RULES].at))


def _name(work: Compilation) -> None:
    work.names, errors = name_rules(work.statements)
    work.errors += errors


def _check_and_lower(work: Compilation) -> None:
    for statement, name in zip(work.statements, work.names, strict=True):
        if len(work.errors) >= MAX_ERRORS:
            return
        terms = list(leaves(statement.condition))
        for check in CHECKS:
            if errors := list(check(statement, terms)):
                work.errors += errors
                break
        else:
            try:
                work.rules.append(lower(statement, terms, name))
            except PolicyError as error:
                work.errors += error.diagnostics


def _check_support(work: Compilation) -> None:
    for rule in work.rules:
        work.errors += checks.check_support(rule.statement)


STAGES: tuple[Callable[[Compilation], None], ...] = (
    _parse,
    _name,
    _check_and_lower,
    _check_support,
)


def compile_policy(sources: Iterable[tuple[str, str]]) -> Policy:
    """One policy from pairs of text and file name. Raises PolicyError."""
    work = Compilation(sources)
    with _collector_paused():
        for stage in STAGES:
            stage(work)
    if work.errors:
        order = {document.file: index for index, document in enumerate(work.documents)}
        work.errors.sort(key=lambda error: (order[error.at.file], error.at.line, error.at.column))
        raise PolicyError(*work.errors)
    return Policy(tuple(work.rules), tuple(work.documents))


def for_network(policy: Policy, network: Network) -> Policy:
    """The policy as consumers take it for this network. Raises PolicyError."""
    return bind_links(policy, network)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Syntax trees have no cycles, and searching them for some takes 40% of a large compilation."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
