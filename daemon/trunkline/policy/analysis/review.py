"""All that is wrong with a policy, errors and warnings, from one run."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from trunkline.model.network import Network
from trunkline.policy.analysis.conflicts import conflict_errors, conflicts_as_written, conflicts_on
from trunkline.policy.analysis.dead_rules import dead_rules
from trunkline.policy.analysis.network_names import NetworkNames
from trunkline.policy.analysis.references import undefined_names
from trunkline.policy.compiler import Compilation, Source, collector_paused
from trunkline.policy.diagnostics import Diagnostic, PolicyError, Severity
from trunkline.policy.limits import MAX_ERRORS
from trunkline.policy.links import bind_links
from trunkline.policy.rules import Policy, Rule


class Review(NamedTuple):
    policy: Policy
    """The rules that passed the type checks. Fit for use only if there are no errors."""
    diagnostics: tuple[Diagnostic, ...]
    """In the order of the sources, with at most MAX_ERRORS errors."""

    @property
    def errors(self) -> list[Diagnostic]:
        return [one for one in self.diagnostics if one.severity is Severity.ERROR]


def review_policy(sources: Iterable[Source], network: Network | None = None) -> Review:
    """Raises nothing for a bad policy."""
    with collector_paused():
        work = Compilation(sources)
        found = work.errors + list(undefined_names(work.rules, work.statements, work.names))
        rules: Sequence[Rule] = work.rules
        searches = [conflicts_as_written(rules)]
        if network is not None:
            rules = _bound(rules, network, found)
            searches.append(conflicts_on(network, rules))
        found += conflict_errors(*searches)
        found += dead_rules(rules, network)
    kept, errors = [], 0
    for diagnostic in work.in_order(found):
        errors += diagnostic.severity is Severity.ERROR
        if errors > MAX_ERRORS:
            break
        kept.append(diagnostic)
    return Review(work.policy(), tuple(kept))


def _bound(rules: Sequence[Rule], network: Network, found: list[Diagnostic]) -> Sequence[Rule]:
    """Leaves out the rules with a wrong name in their condition, which would only add noise."""
    names, sound = NetworkNames(network), []
    for rule in rules:
        faults = list(names.in_condition(rule))
        found += [*faults, *names.in_actions(rule)]
        if not faults:
            sound.append(rule)
    try:
        return bind_links(Policy(tuple(sound)), network).rules
    except PolicyError as error:
        found += error.diagnostics
        return ()
