"""Warnings about rules that can never fire, or never win."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import partial

from trunkline.model.network import Network
from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim, by_setting, claims_of
from trunkline.policy.analysis.findings import cited, listing
from trunkline.policy.analysis.index import Index
from trunkline.policy.analysis.periods import covered_periods
from trunkline.policy.analysis.prefixes import with_disjoint_prefixes
from trunkline.policy.analysis.regions import (
    MEAN,
    NUMBERS,
    PEAK,
    between,
    has_two_ends,
    is_covered,
    region_of,
    shared_cell,
)
from trunkline.policy.analysis.routes import routes_for
from trunkline.policy.analysis.sizes import unused_sizing
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError, Severity
from trunkline.policy.printer import name_text
from trunkline.policy.rules import Assignment, Effect, LspSetup, Rule


def dead_rules(rules: Sequence[Rule], network: Network | None) -> Iterator[Diagnostic]:
    budget = Budget(len(rules))
    try:
        rules = with_disjoint_prefixes(rules, budget)
        yield from _never_firing(rules, network)
        yield from (_never_wins(*found) for found in covered_periods(rules, budget))
        values = [claim for claim in claims_of(rules, Assignment) if not claim.effect.relative]
        for claim in unused_sizing(values, budget):
            message = f"{_title(claim)} has no effect: AutoSize holds for none of its trunks"
            advice = "add an action such as AutoSize every 30min, or remove it"
            yield _warning(Code.NEVER_FIRES, claim.rule, message, advice)
        for rivals in by_setting(claim for claim in values if claim.region).values():
            yield from _never_winning(rivals, budget)
    except PolicyError as limit:
        for error in limit.diagnostics:
            message = f"the search for rules that never win stops here: {error.message}"
            yield error._replace(message=message, severity=Severity.WARNING)


def _never_firing(rules: Sequence[Rule], network: Network | None) -> Iterator[Diagnostic]:
    for rule in rules:
        if not region_of(rule):
            reason, advice = _why_empty(rule)
            message = f"rule {name_text(rule.name)} can never fire: {reason}"
            yield _warning(Code.NEVER_FIRES, rule, message, advice)
    routes = routes_for(rules, network)
    for lsp in claims_of(rules, LspSetup):
        nodes = routes.nodes(lsp.effect.path)
        if lsp.region and nodes and not between(lsp.region, nodes[0], nodes[-1]):
            ends = f"from {name_text(nodes[0])} to {name_text(nodes[-1])}"
            message = f"{_title(lsp)} can never fire: the condition matches no trunk {ends}"
            advice = "start the path at the rule's Ingress and end it at its Egress"
            yield _warning(Code.NEVER_FIRES, lsp.rule, message, advice)


def _why_empty(rule: Rule) -> tuple[str, str]:
    if not rule.scope:
        return "its condition contradicts itself", "check for an 'and' that should be 'or'"
    if not any(map(has_two_ends, rule.scope)):
        return "no trunk has the same Ingress and Egress", "change one of them"
    planned = (NUMBERS[PEAK], NUMBERS[MEAN])
    for case in rule.cases or ():
        for term, comparison, value, _ in case.bounds:
            if term in planned and comparison[0] == ">" and (value, comparison == ">") > (1, False):
                return "a plan never loads a link above 100%", "write unplacedDemand > 0"
    return "no load meets its thresholds", "check the numbers and the signs"


def _never_winning(claims: list[Claim[Assignment]], budget: Budget) -> Iterator[Diagnostic]:
    def rank(claim: Claim[Assignment]) -> tuple[int, int]:
        return -claim.rule.priority, claim.size

    index = Index(sorted(claims, key=rank), budget)
    ranks = list(map(rank, index.owners))
    for claim in claims:
        # Those that compare numbers all have size 0, and any of them may be the narrower.
        ahead = (1 << bisect_left(ranks, (-claim.rule.priority, claim.size or 1))) - 1
        meeting, containing = index.compare(claim.region)
        meeting &= ahead
        if not all(meeting & index.as_open_as(cell) for cell in claim.region):
            continue
        stronger = partial(_beats, claim=claim, budget=budget)
        if alone := next(filter(stronger, index.claims(containing & ahead)), None):
            yield _never_wins(claim, [alone])
            continue
        winners = sorted(filter(stronger, index.claims(meeting)), key=lambda x: -x.size)
        spend = partial(budget.spend, on=claim.rule)
        if is_covered(claim.region, [cell for x in winners for cell in x.region], spend):
            met = [x for x in winners if shared_cell(claim.region, x.region, spend)]
            yield _never_wins(claim, sorted(met, key=lambda x: x.place))


def _beats(other: Claim[Assignment], claim: Claim[Assignment], budget: Budget) -> bool:
    """A starting value holds until a rule about the result fires, so it never loses to one."""
    budget.spend(1, claim.rule)
    if claim.rule.cases is None and other.rule.cases is not None:
        return False
    if other.rule.priority > claim.rule.priority:
        return True
    return other is not claim and other.is_narrower(claim, budget)


def _never_wins(claim: Claim[Effect], winners: Sequence[Claim[Effect]]) -> Diagnostic:
    others = listing(map(cited, winners))
    message = f"{_title(claim)} can never win: wherever it holds, it yields to {others}"
    return _warning(Code.NEVER_WINS, claim.rule, message, "remove it, or raise its priority")


def _title(claim: Claim[Effect]) -> str:
    return f"rule {name_text(claim.rule.name)} ({claim.effect.text})"


def _warning(code: Code, rule: Rule, message: str, advice: str) -> Diagnostic:
    return Diagnostic(code, rule.statement.at, message, advice, Severity.WARNING)
