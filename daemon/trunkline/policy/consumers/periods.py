"""The rules that can hold in one period."""

from collections.abc import Iterable, Iterator

from trunkline.model.plan import Outcome
from trunkline.policy import scopes
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.links import NetworkLinks, written_links
from trunkline.policy.lowering import reach
from trunkline.policy.paths import BrokenPath
from trunkline.policy.printer import name_text
from trunkline.policy.rules import Rule

_PERIOD = scopes.AXES.index("Period")


def in_period(
    rules: Iterable[Rule], period: str, links: NetworkLinks, ledger: Ledger
) -> Iterator[tuple[Rule, Rule]]:
    """Each rule that can hold, and the same with only the part of its scope in this period."""
    name = period.casefold()

    def now(scope: scopes.Scope) -> scopes.Scope:
        return tuple(
            [box for box in scope if (name in box[_PERIOD].listed) != box[_PERIOD].excluded]
        )

    for rule in rules:
        scope = now(rule.scope)
        meant = rule.scope
        if faults := list(unknown_links(rule, links)):
            # A link that the network lacks has left no trace in the scope.
            meant = reach(rule.statement, scopes.links_as_written)[0]
        if faults and (scope or now(meant)):
            ledger.record(rule, Outcome.FAILED, "; ".join(faults))
        elif not scope:
            elsewhen = f"the condition does not hold in period {name_text(period)}"
            ledger.record(rule, Outcome.NOT_MATCHED, elsewhen if meant else "it can never hold")
        if rule.cases is not None and scope:
            cases = tuple(case for case in rule.cases if now(case.scope))
            yield rule, rule._replace(scope=scope, cases=cases)
        elif scope:
            yield rule, rule if len(scope) == len(rule.scope) else rule._replace(scope=scope)


def unknown_links(rule: Rule, links: NetworkLinks) -> Iterator[str]:
    for written in written_links(rule):
        try:
            links.resolve(written)
        except BrokenPath as reason:
            yield str(reason)
