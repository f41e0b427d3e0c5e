"""Period statements that want the same time. A set of minutes is an integer with a bit for each."""

from collections.abc import Iterator, Sequence

from trunkline.model.calendar import DAYS, MINUTES_PER_DAY
from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim, by_priority, claims_of
from trunkline.policy.analysis.findings import Conflict
from trunkline.policy.rules import PeriodTimes, Rule

_ADVICE = "change the times, or give one a higher priority"
_Timed = list[tuple[Claim[PeriodTimes], int]]


def period_conflicts(rules: Sequence[Rule], budget: Budget) -> Iterator[Conflict]:
    for claims in by_priority(claims_of(rules, PeriodTimes)).values():
        earlier: dict[str, _Timed] = {}
        taken: dict[str, int] = {}
        for claim in claims:
            name, minutes = claim.effect.name.casefold(), _minutes(claim.effect)
            budget.spend(len(taken) // 100, claim.rule)
            for rival in [x for x, theirs in taken.items() if theirs & minutes and x != name]:
                budget.spend(len(earlier[rival]) // 10, claim.rule)
                for other, theirs in earlier[rival]:
                    if shared := minutes & theirs:
                        yield Conflict(
                            (other, claim), "two periods overlap", _first(shared), _ADVICE
                        )
            earlier.setdefault(name, []).append((claim, minutes))
            taken[name] = taken.get(name, 0) | minutes


def covered_periods(
    rules: Sequence[Rule], budget: Budget
) -> Iterator[tuple[Claim[PeriodTimes], list[Claim[PeriodTimes]]]]:
    """Each statement whose time all goes to higher priorities, with those that take it."""
    levels = by_priority(claims_of(rules, PeriodTimes))
    stronger: _Timed = []
    taken = 0
    for priority in sorted(levels, reverse=True):
        timed = [(claim, _minutes(claim.effect)) for claim in levels[priority]]
        for claim, minutes in timed:
            if not minutes & ~taken:
                budget.spend(len(stronger) // 10, claim.rule)
                yield claim, [other for other, theirs in stronger if theirs & minutes]
        for claim, minutes in timed:
            if minutes & ~taken:
                stronger.append((claim, minutes))
                taken |= minutes


def _minutes(period: PeriodTimes) -> int:
    return sum((1 << end) - (1 << start) for start, end in period.spans)


def _first(minutes: int) -> str:
    day, minute = divmod((minutes & -minutes).bit_length() - 1, MINUTES_PER_DAY)
    return f"{DAYS[day]} {minute // 60:02}:{minute % 60:02}"
