"""Two values for one setting, and a rise and a fall of one setting."""

from collections.abc import Iterator, Sequence
from functools import partial

from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim
from trunkline.policy.analysis.findings import Conflict, case_text
from trunkline.policy.analysis.index import BitSets, Index
from trunkline.policy.analysis.regions import shared_cell
from trunkline.policy.rules import Assignment

Claims = Sequence[Claim[Assignment]]


def value_conflicts(claims: Claims, budget: Budget) -> Iterator[Conflict]:
    """Takes claims of one priority."""
    contests: dict[tuple[str, bool, bool], list[Claim[Assignment]]] = {}
    for claim in claims:
        # A rule about the result changes a starting value later, and so is no rival to it.
        key = claim.effect.setting, claim.effect.relative, claim.rule.cases is None
        contests.setdefault(key, []).append(claim)
    for (setting, relative, _), rivals in contests.items():
        for one, other in _opposed(rivals, budget):
            cell = shared_cell(one.region, other.region, partial(budget.spend, on=one.rule))
            if cell is None:
                continue
            if relative:
                problem = f"one raises {setting} and the other lowers it"
                advice = "move the thresholds apart, or give one a higher priority"
            elif one.is_narrower(other, budget) or other.is_narrower(one, budget):
                continue
            else:
                problem = f"{setting} gets two values"
                advice = "give one a higher priority, or narrow its condition"
            yield Conflict((one, other), problem, case_text(cell), advice)


def _wish(effect: Assignment) -> object:
    """Steps agree if they go the same way."""
    value = effect.value
    return value > 0 if effect.relative and isinstance(value, int | float) else value


def _opposed(
    claims: Claims, budget: Budget
) -> Iterator[tuple[Claim[Assignment], Claim[Assignment]]]:
    """Pairs that want different things and may overlap, without the evident refinements."""
    if len({_wish(claim.effect) for claim in claims}) < 2:
        return
    # Widest first: each claim looks only at those before it, which have the short bit sets.
    claims = sorted(claims, key=lambda claim: -claim.size)
    index, wishing = Index(claims, budget), BitSets()
    for number, owner in enumerate(index.owners):
        wishing.add(_wish(owner.effect), number)
    start, size, wider = 0, claims[0].size, 0
    for claim in claims:
        before = (1 << start) - 1
        if claim.size < size:
            size, wider = claim.size, before
        start += len(claim.region)
        meeting, containing = index.compare(claim.region)
        if suspects := meeting & (before ^ (containing & wider)):
            for other in index.claims(suspects & ~wishing[_wish(claim.effect)]):
                yield claim, other
