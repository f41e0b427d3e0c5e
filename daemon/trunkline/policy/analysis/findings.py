"""Puts a conflict into words, with a case in which its rules hold."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from trunkline.model.calendar import DEFAULT_PERIOD
from trunkline.policy.analysis.claims import Claim
from trunkline.policy.analysis.regions import (
    ANY_NUMBERS,
    CLASS,
    EGRESS,
    INGRESS,
    LINK,
    MEAN,
    NUMBERS,
    PEAK,
    PERIOD,
    Cell,
    Ranges,
)
from trunkline.policy.diagnostics import Code, Diagnostic
from trunkline.policy.printer import name_text
from trunkline.policy.rules import Effect
from trunkline.policy.scopes import AXES, Box

_STAND_INS = {CLASS: ("BE", "EF", "AF1", "AF2"), PERIOD: (DEFAULT_PERIOD,)}
_MOST_LISTED = 8


class Conflict(NamedTuple):
    claims: tuple[Claim[Effect], ...]
    problem: str
    case: str
    """Empty if the rules always hold."""
    advice: str

    def diagnostic(self) -> Diagnostic:
        """It stands at the last of the rules."""
        *others, last = sorted(self.claims, key=lambda claim: claim.place)
        own = [claim.effect.text for claim in (*others, last) if claim.place == last.place]
        rivals = [claim for claim in others if claim.place != last.place]
        whom = listing(f"{cited(claim)} ({claim.effect.text})" for claim in rivals) or "itself"
        hold = ("it holds", "both hold", "all hold")[min(len(rivals), 2)]
        when = f"for {self.case}" if self.case else "in every case"
        message = (
            f"rule {name_text(last.rule.name)} ({', '.join(own)}) conflicts with {whom}: "
            f"{self.problem}, and {hold} {when}"
        )
        return Diagnostic(Code.CONFLICT, last.rule.statement.at, message, self.advice)


def cited(claim: Claim[Effect]) -> str:
    return f"rule {name_text(claim.rule.name)} at {claim.rule.statement.at}"


def listing(items: Iterable[str]) -> str:
    shown = list(dict.fromkeys(items))
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def case_text(cell: Cell) -> str:
    """One case of the cell. What it does not mention may be anything."""
    return ", ".join([*_names(cell.box), *_numbers(cell.ranges)])


def _names(box: Box) -> Iterator[str]:
    chosen: dict[int, str] = {}
    # The end with less choice goes first, so that the other can differ from it.
    for axis in sorted(range(len(box)), key=lambda axis: len(box[axis].listed)):
        listed, excluded = box[axis]
        if not excluded:
            other_end = {INGRESS: EGRESS, EGRESS: INGRESS}.get(axis, axis)
            chosen[axis] = min(listed - {chosen.get(other_end)})
        elif listed and (free := [x for x in _STAND_INS.get(axis, ()) if x not in listed]):
            chosen[axis] = free[0]
    for axis, (term, (listed, _)) in enumerate(zip(AXES, box, strict=True)):
        spell = str if axis == LINK or term == "Source" else name_text
        if axis in chosen:
            yield f"{term}={spell(chosen[axis])}"
        elif listed:
            yield f"any {term} but {listing(map(spell, sorted(listed)))}"


def _numbers(ranges: Ranges) -> Iterator[str]:
    peak = inf
    for term, (low, high) in enumerate(ranges):
        if (low, high) == ANY_NUMBERS[term]:
            continue
        low = max(low, ranges[MEAN][0]) if term == PEAK else low
        high = min(high, peak) if term == MEAN else high
        unit, power = ("Mbps", 0) if NUMBERS[term] == "unplacedDemand" else ("%", 2)
        middle = (low + high) / 2 if high < inf else low + 5 / 10**power
        for decimals in range(17):
            text = f"{middle * 10**power:.{decimals}f}"
            if low <= (value := float(f"{text}e-{power}")) <= high:
                break
        peak = value if term == PEAK else peak
        yield f"{NUMBERS[term]} = {text}{unit}"
