"""Names that the policy itself must define: periods, and the rules that UseLSP points to."""

from collections.abc import Collection, Iterator, Sequence

from trunkline.errors import nearest
from trunkline.model.calendar import DEFAULT_PERIOD
from trunkline.model.units import quoted
from trunkline.policy.diagnostics import Code, Diagnostic, Severity
from trunkline.policy.printer import name_text
from trunkline.policy.rules import Rule
from trunkline.policy.syntax import Comparison, Name, Statement, leaves
from trunkline.policy.vocabulary import Consumer

_MOST_GUESSES = 50


class Guesser:
    """Each guess searches all names, so only the first few misspellings get one."""

    def __init__(self, known: Collection[str]) -> None:
        self.known = known
        self._guesses: dict[str, str | None] = {}

    def advice(self, name: str, otherwise: str) -> str:
        if name not in self._guesses and len(self._guesses) < _MOST_GUESSES:
            self._guesses[name] = nearest(name[:100], self.known)
        likely = self._guesses.get(name)
        return f"did you mean {name_text(likely)}?" if likely else otherwise


def compared_names(rule: Rule, *terms: str) -> Iterator[Name]:
    for leaf in leaves(rule.statement.condition):
        if isinstance(leaf, Comparison) and leaf.term in terms:
            yield from (value for value in leaf.values if isinstance(value, Name))


def undefined_names(
    rules: Sequence[Rule], statements: Sequence[Statement], names: Sequence[str]
) -> Iterator[Diagnostic]:
    """A statement with errors of its own still defines its name."""
    defined = [name.text for one in statements for name in _subjects(one, "Period")]
    periods = Guesser([*dict.fromkeys(defined), DEFAULT_PERIOD])
    folded = {name.casefold() for name in periods.known}
    for rule in rules:
        for name in compared_names(rule, "Period"):
            if name.text.casefold() not in folded:
                message = f"the policy defines no period {quoted(name.text)}"
                advice = "add a Period statement" + ("" if defined else ", unless demands name it")
                severity = Severity.ERROR if defined else Severity.WARNING
                advice = periods.advice(name.text, advice) if defined else advice
                yield Diagnostic(Code.UNKNOWN_NAME, name.at, message, advice, severity)
    yield from undefined_lsps(rules, statements, names)


def undefined_lsps(
    rules: Sequence[Rule], statements: Sequence[Statement], names: Sequence[str]
) -> Iterator[Diagnostic]:
    uses = [
        name
        for rule in rules
        if rule.consumer is Consumer.DRTM
        for name in _subjects(rule.statement, "UseLSP")
    ]
    if not uses:
        return
    lsps = Guesser(
        {
            name: None
            for name, statement in zip(names, statements, strict=True)
            if any(action.verb == "SetupLSP" for action in statement.actions)
        }
    )
    for name in uses:
        if name.text not in lsps.known:
            message = f"no rule called {quoted(name.text)} has a SetupLSP"
            advice = lsps.advice(name.text, "name the rule that sets the LSP up")
            yield Diagnostic(Code.UNKNOWN_NAME, name.at, message, advice)


def _subjects(statement: Statement, verb: str) -> list[Name]:
    firsts = [action.arguments[0] for action in statement.actions if action.verb == verb]
    return [value for value in firsts if isinstance(value, Name)]
