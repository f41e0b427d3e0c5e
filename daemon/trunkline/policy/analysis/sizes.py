"""A MinSize above a MaxSize, and settings of AutoSize for trunks that it does not size."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import cast

from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim, by_setting
from trunkline.policy.analysis.findings import Conflict, case_text
from trunkline.policy.analysis.index import Index
from trunkline.policy.analysis.regions import Cell, is_covered, meet, shared_cell
from trunkline.policy.rules import Assignment
from trunkline.policy.vocabulary import AUTO_SIZE, SIZING_SETTINGS

Claims = Sequence[Claim[Assignment]]


def size_conflicts(claims: Claims, budget: Budget) -> Iterator[Conflict]:
    """Takes claims of one priority."""
    settings = by_setting(claims)
    minimums, maximums = settings.get("MinSize", []), settings.get("MaxSize", [])
    if not minimums or not maximums:
        return
    lows, highs = Index(minimums, budget), Index(maximums, budget)
    least_maximum = min(map(_mbps, maximums))
    for low in (one for one in minimums if _mbps(one) > least_maximum):
        spend = partial(budget.spend, on=low.rule)
        for high in highs.claims(highs.compare(low.region)[0]):
            spend(1)
            if _mbps(low) <= _mbps(high):
                continue
            spend(len(low.region) * len(high.region))
            both = [cell for a in low.region for b in high.region if (cell := meet(a, b))]
            replaced = [*_narrower(low, both, lows, budget), *_narrower(high, both, highs, budget)]
            if cell := next((x for x in both if not is_covered([x], replaced, spend)), None):
                advice = "lower the minimum or raise the maximum"
                problem = "the minimum is above the maximum"
                yield Conflict((low, high), problem, case_text(cell), advice)


def unused_sizing(claims: Claims, budget: Budget) -> Iterator[Claim[Assignment]]:
    sized = Index([one for one in claims if one.effect.setting == AUTO_SIZE], budget)
    for claim in claims:
        if claim.effect.setting in SIZING_SETTINGS and claim.region:
            spend = partial(budget.spend, on=claim.rule)
            near = sized.claims(sized.compare(claim.region)[0])
            if not any(shared_cell(claim.region, other.region, spend) for other in near):
                yield claim


def _narrower(
    claim: Claim[Assignment], region: list[Cell], rivals: Index[Assignment], budget: Budget
) -> Iterator[Cell]:
    for other in rivals.claims(rivals.compare(region)[0]):
        budget.spend(1, claim.rule)
        if other.is_narrower(claim, budget):
            yield from other.region


def _mbps(claim: Claim[Assignment]) -> float:
    return cast(float, claim.effect.value)
