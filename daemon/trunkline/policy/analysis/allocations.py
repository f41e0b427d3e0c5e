"""Minimums above 100% of a link, and a minimum above a maximum."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from trunkline.model.network import Network
from trunkline.model.units import format_bandwidth
from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.claims import Claim
from trunkline.policy.analysis.findings import Conflict, case_text, listing
from trunkline.policy.analysis.regions import CLASS, LINK, PERIOD, Cell
from trunkline.policy.printer import name_text
from trunkline.policy.rules import ALLOCATE_MAX, ALLOCATE_MIN, Amount, Assignment, Rule
from trunkline.policy.scopes import ANY, EVERYWHERE, Box, Names

_ROUNDING = 1e-9
_OTHER = None
"""Stands for every name that no rule lists."""


class _Offer(NamedTuple):
    """One box of a claim. Offers sort narrowest first, which is the order in which they win."""

    size: int
    number: int
    claim: Claim[Assignment]
    amount: Amount
    box: Box


class _Hardware(NamedTuple):
    capacity_mbps: float | None = None
    classes: frozenset[str] | None = None


class Allocations:
    def __init__(self, rules: Sequence[Rule], network: Network | None, budget: Budget) -> None:
        self._rules, self._budget = rules, budget
        links = network.links if network else ()
        self._hardware = {link.id: _Hardware(link.capacity_mbps, link.classes) for link in links}
        self._alike: dict[_Hardware, list[str]] = {}
        for link, hardware in self._hardware.items():
            self._alike.setdefault(hardware, []).append(link)

    def conflicts(self, claims: Sequence[Claim[Assignment]]) -> Iterator[Conflict]:
        """Takes claims of one priority. It may yield the same rules for several cases."""
        claims = [one for one in claims if one.effect.setting in (ALLOCATE_MIN, ALLOCATE_MAX)]
        if not any(claim.effect.setting == ALLOCATE_MIN for claim in claims):
            return
        general: list[_Offer] = []
        local: dict[str, list[_Offer]] = {}
        boxes = ((claim, cell.box) for claim in claims for cell in claim.region)
        for number, (claim, box) in enumerate(boxes):
            assert isinstance(claim.effect.value, Amount)
            offer = _Offer(claim.size, number, claim, claim.effect.value, box)
            if box[LINK].excluded:
                general.append(offer)
            for link in box[LINK].listed:
                local.setdefault(link, []).extend([] if box[LINK].excluded else [offer])
        seen = set()
        for place, hardware in self._places(frozenset(local), bool(general)):
            name = _OTHER if place.excluded else min(place.listed)
            offers = [offer for offer in general if name not in offer.box[LINK].listed]
            offers = sorted(offers + local.get(name, []) if name else offers)
            self._budget.spend(1 + len(general) // 10, claims[-1].rule)
            signature = hardware, *[offer.number for offer in offers]
            if offers and signature not in seen:
                seen.add(signature)
                yield from self._on_link(offers, place, hardware)

    def _places(self, listed: frozenset[str], others: bool) -> Iterator[tuple[Names, _Hardware]]:
        """The listed links, and one of each kind among the others."""
        if others and not self._hardware:
            yield Names(listed, True), _Hardware()
        alike = self._alike.values() if others else ()
        samples = [next((link for link in links if link not in listed), "") for links in alike]
        for link in (*filter(None, samples), *sorted(listed)):
            yield Names(frozenset({link}), False), self._hardware.get(link, _Hardware())

    def _on_link(
        self, offers: list[_Offer], link: Names, hardware: _Hardware
    ) -> Iterator[Conflict]:
        periods = frozenset[str]().union(*[offer.box[PERIOD].listed for offer in offers])
        for period in (_OTHER, *sorted(periods)):
            steps = 1 + len(offers) * (4 + len(self._classes)) // 20
            self._budget.spend(steps, offers[0].claim.rule)
            holding = [offer for offer in offers if _has(offer.box[PERIOD], period)]
            least: dict[str | None, _Offer] = {}
            most: dict[str | None, _Offer] = {}
            for offer in holding:
                winners = least if offer.claim.effect.setting == ALLOCATE_MIN else most
                for name in self._served(offer.box[CLASS], hardware):
                    winners.setdefault(name, offer)
            when = _side(period, periods)
            for name, low in least.items():
                if name in most and _exceeds(low.amount, most[name].amount, hardware):
                    pair = low, most[name]
                    everyone = name is _OTHER and all(x.box[CLASS] == ANY for x in holding)
                    whom = ANY if everyone else _side(name, frozenset(self._classes))
                    yield Conflict(
                        (low.claim, most[name].claim),
                        "the minimum is above the maximum" + _of_capacity(pair, hardware),
                        _case(whom, link, when),
                        "lower the minimum or raise the maximum",
                    )
            if _OTHER in least and self._counts_elsewhere(least[_OTHER].claim, holding):
                del least[_OTHER]
            if overbooking := _overbooking(least, hardware):
                rivals = tuple(dict.fromkeys(offer.claim for offer in least.values()))
                advice = "lower the minimums, or name the classes that each is for"
                yield Conflict(rivals, overbooking, _case(ANY, link, when), advice)

    def _served(self, classes: Names, hardware: _Hardware) -> list[str | None]:
        listed, excluded = classes
        names = [x for x in self._classes if x not in listed] if excluded else sorted(listed)
        if hardware.classes is None:
            return [*names, _OTHER] if excluded else [*names]
        others = [_OTHER] if excluded and hardware.classes.difference(self._classes) else []
        return [*filter(hardware.classes.__contains__, names), *others]

    def _counts_elsewhere(self, claim: Claim[Assignment], holding: list[_Offer]) -> bool:
        """A class that nobody names is assumed only for a rule that holds for no named one."""
        sides = [offer.box[CLASS] for offer in holding if offer.claim is claim]
        return any(_has(side, name) for side in sides for name in self._classes)

    @cached_property
    def _classes(self) -> list[str]:
        named: set[str] = set()
        for rule in self._rules:
            for box in rule.scope:
                named |= box[CLASS].listed
            for effect in rule.effects:
                if isinstance(effect, Assignment) and effect.setting == "SpareCapacity":
                    shares = effect.value
                    if isinstance(shares, tuple) and not isinstance(shares, Amount):
                        named.update(name for name, _ in shares)
        return sorted(named)


def _has(side: Names, name: str | None) -> bool:
    return (name in side.listed) != side.excluded


def _side(name: str | None, listed: frozenset[str]) -> Names:
    return Names(listed, True) if name is None else Names(frozenset({name}), False)


def _case(classes: Names, link: Names, period: Names) -> str:
    box = list(EVERYWHERE[0])
    box[CLASS], box[LINK], box[PERIOD] = classes, link, period
    return case_text(Cell(tuple(box)))


def _fraction(amount: Amount, hardware: _Hardware) -> float:
    """A bandwidth on an unknown link counts for nothing."""
    if amount.of_capacity:
        return amount.value
    return amount.value / hardware.capacity_mbps if hardware.capacity_mbps else 0.0


def _exceeds(low: Amount, high: Amount, hardware: _Hardware) -> bool:
    if low.of_capacity == high.of_capacity:
        return low.value > high.value
    known = bool(hardware.capacity_mbps)
    return known and _fraction(low, hardware) > _fraction(high, hardware) + _ROUNDING


def _overbooking(least: dict[str | None, _Offer], hardware: _Hardware) -> str | None:
    shares = {name: _fraction(offer.amount, hardware) for name, offer in least.items()}
    if (total := sum(shares.values())) <= 1 + _ROUNDING:
        return None
    parts = listing(
        f"{share * 100:.10g}% for {name_text(name) if name else 'a class that no rule names'}"
        for name, share in shares.items()
    )
    size = _of_capacity(list(least.values()), hardware)
    return f"the minimums add up to {total * 100:.10g}%{size} ({parts})"


def _of_capacity(offers: Sequence[_Offer], hardware: _Hardware) -> str:
    if hardware.capacity_mbps is None or all(offer.amount.of_capacity for offer in offers):
        return ""
    return f" on a link of {format_bandwidth(hardware.capacity_mbps)}"
