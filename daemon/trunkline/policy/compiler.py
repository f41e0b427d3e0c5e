"""From texts to a Policy. One run reports the errors of every stage."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from trunkline.model.network import Network
from trunkline.policy import checks
from trunkline.policy.analysis.conflicts import conflict_errors, conflicts_as_written, conflicts_on
from trunkline.policy.analysis.references import undefined_lsps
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


Source = tuple[str, str] | Document | Diagnostic
"""A text and its file name, a text that is already parsed, or why a file gave no text."""


class Compilation:
    """The stages that take one statement at a time. A statement with errors makes no rule."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self.documents: list[Document] = []
        self.statements: list[Statement] = []
        self.rules: list[Rule] = []
        self.errors: list[Diagnostic] = []
        self._files: dict[str, int] = {}
        self._parse(sources)
        self.names, errors = name_rules(self.statements)
        self.errors += errors
        self._check_and_lower()

    def policy(self) -> Policy:
        return Policy(tuple(self.rules), tuple(self.documents))

    def in_order(self, found: Iterable[Diagnostic]) -> list[Diagnostic]:
        return sorted(found, key=lambda x: (self._files[x.at.file], x.at.line, x.at.column))

    def _parse(self, sources: Iterable[Source]) -> None:
        for source in sources:
            if isinstance(source, Diagnostic):
                document, errors = Document(source.at.file, (), ()), [source]
            elif isinstance(source, Document):
                document, errors = source, []
            else:
                document, errors = parse_document(*source)
            # A repository may put statements from several places into one document.
            for file in (document.file, *[one.at.file for one in document.statements]):
                self._files.setdefault(file, len(self._files))
            self.documents.append(document)
            self.statements += document.statements
            self.errors += errors
            if len(self.statements) > MAX_RULES:
                self.errors.append(too_many_rules(self.statements[MAX_RULES].at))
                self.statements.clear()
                return

    def _check_and_lower(self) -> None:
        for statement, name in zip(self.statements, self.names, strict=True):
            if len(self.errors) >= MAX_ERRORS:
                return
            terms = list(leaves(statement.condition))
            for check in CHECKS:
                if errors := list(check(statement, terms)):
                    self.errors += errors
                    break
            else:
                try:
                    self.rules.append(lower(statement, terms, name))
                except PolicyError as error:
                    self.errors += error.diagnostics


def compile_policy(sources: Iterable[Source]) -> Policy:
    """A policy that can be enforced, and has no conflict as written. Raises PolicyError."""
    with collector_paused():
        work = Compilation(sources)
        errors = work.errors + conflict_errors(conflicts_as_written(work.rules))
        errors += undefined_lsps(work.rules, work.statements, work.names)
    if errors:
        raise PolicyError(*work.in_order(errors))
    return work.policy()


def for_network(policy: Policy, network: Network) -> Policy:
    """The policy as consumers take it. Raises PolicyError for a conflict on this network.

    A name or path that the network lacks is no error here: it becomes the outcome of its rule.
    """
    with collector_paused():
        policy = bind_links(policy, network)
        if errors := conflict_errors(conflicts_on(network, policy.rules)):
            raise PolicyError(*errors)
    return policy


@contextmanager
def collector_paused() -> Iterator[None]:
    """Syntax trees have no cycles, and searching them for some takes 40% of a large compilation."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
