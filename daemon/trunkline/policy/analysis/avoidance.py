"""An explicit LSP through something that its trunk avoids."""

from collections.abc import Iterator, Sequence

from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim, by_priority, claims_of
from trunkline.policy.analysis.findings import Conflict, case_text
from trunkline.policy.analysis.index import BitSets, Index, members
from trunkline.policy.analysis.regions import Cell, between, meet
from trunkline.policy.analysis.routes import WrittenRoutes
from trunkline.policy.rules import Avoid, LspSetup, Rule

_ADVICE = "change the path, narrow the Avoid, or give one a higher priority"


def avoidance_conflicts(
    rules: Sequence[Rule], routes: WrittenRoutes, budget: Budget
) -> Iterator[Conflict]:
    lsps = by_priority(claims_of(rules, LspSetup))
    for priority, avoids in by_priority(claims_of(rules, Avoid) if lsps else ()).items():
        if priority not in lsps:
            continue
        index, forbidding = Index(avoids, budget), BitSets()
        for number, owner in enumerate(index.owners):
            for resource in routes.forbidden(owner.effect):
                forbidding.add(resource, number)
        for lsp in lsps[priority]:
            nodes = routes.nodes(lsp.effect.path)
            trunks = between(lsp.region, nodes[0], nodes[-1]) if nodes else []
            near, _ = index.compare(trunks)
            for what, ways in routes.passages(nodes) if near else ():
                blockers = [0] * len(ways)
                for way, resources in enumerate(ways):
                    for resource in resources:
                        blockers[way] |= forbidding[resource] & near
                if not all(blockers):
                    continue
                problem = f"the LSP uses {what}, which its trunk avoids"
                for cell, culprits in _blocked(lsp, trunks, blockers, index, budget):
                    yield Conflict((lsp, *culprits), problem, case_text(cell), _ADVICE)


def _blocked(
    lsp: Claim[LspSetup],
    trunks: list[Cell],
    blockers: list[int],
    index: Index[Avoid],
    budget: Budget,
) -> Iterator[tuple[Cell, tuple[Claim[Avoid], ...]]]:
    """The cases in which every way is barred at once, each with the rules that bar them."""
    pending: list[tuple[Cell, tuple[Claim[Avoid], ...]]] = [(cell, ()) for cell in trunks]
    while pending:
        cell, culprits = pending.pop()
        if len(culprits) == len(blockers):
            yield cell, tuple(dict.fromkeys(culprits))
            continue
        for number in members(blockers[len(culprits)]):
            budget.spend(2, lsp.rule)
            if shared := meet(cell, index.cells[number]):
                pending.append((shared, (*culprits, index.owners[number])))
