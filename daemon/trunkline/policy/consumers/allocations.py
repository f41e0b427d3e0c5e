"""Allocate and SpareCapacity: how each link is divided between the classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.directives import Chosen, Ruled, SpareCapacity
from trunkline.model.network import Network
from trunkline.model.plan import Outcome
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import counted
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.precedence import NOBODY, Claim, decide, ranks_of
from trunkline.policy.consumers.scope_index import Axis, ScopeIndex
from trunkline.policy.consumers.settings import Claims, in_use
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.printer import name_text
from trunkline.policy.rules import ALLOCATE_MAX, ALLOCATE_MIN, Amount, Rule

_ROUNDING = 1e-9
"""Of a link's capacity: 10%, 20% and 70% must fit."""


@dataclass(frozen=True)
class _Cut:
    """Why a class does not get on a link what its rule says."""

    detail: str
    by: Rule | None
    """The rule of higher priority that is the cause. Without one, the rule has failed."""


class _Side:
    """The minimums or the maximums. Arrays are per class and link."""

    def __init__(
        self, claims: Sequence[Claim], where: Bools, network: Network, trunks: TrunkIndex
    ) -> None:
        self.claims, self._trunks, self._cells = claims, trunks, np.nonzero(where)
        self._index = ScopeIndex(
            len(self._cells[0]),
            Axis("OA", self._cells[0], trunks.class_codes),
            Axis("Link", self._cells[1], network.link_index),
        )
        self.winners = np.full(where.shape, NOBODY, np.int64)
        self.winners[self._cells], self._standings = decide(claims, self._index)
        amounts = [*(cast(Amount, claim.assignment.value) for claim in claims), (0, False)]
        values, of_capacity = np.array(amounts, np.float64).T[:, self.winners]
        self.mbps: Floats = values * np.where(of_capacity, network.capacities, 1)
        self.priority: Ints = np.array([*(rule.priority for rule, _ in claims), -1])[self.winners]
        self.cuts: dict[tuple[int, int], _Cut] = {}

    def rule_at(self, traffic_class: int, link: int) -> Rule:
        rule: Rule = self.claims[self.winners[traffic_class, link]].rule
        return rule

    def report(self, ledger: Ledger) -> None:
        ranks, is_cut = ranks_of(self.claims), np.zeros(self.winners.shape, bool)
        for cell in self.cuts:
            is_cut[cell] = True
        # By rank, so that a cut also shows on a rule that asks the same as the winner.
        cut_rank = np.where(is_cut, ranks[self.winners], NOBODY)[self._cells]
        classes, links = (column.tolist() for column in self._cells)
        for claim, standing, rank in zip(self.claims, self._standings, ranks[:-1], strict=True):
            rule, cuts = claim.rule, []
            if self.cuts and standing.held:
                items = self._index.matching(rule.scope)
                items = np.sort(items[cut_rank[items] == rank]).tolist()
                cuts = [self.cuts[classes[item], links[item]] for item in items]
            remarks, held = self._trunks.unknown_names(rule.scope), standing.held - len(cuts)
            if failed := [cut for cut in cuts if cut.by is None]:
                more = f" (and {counted(len(failed) - 1, 'more queue')})" * (len(failed) > 1)
                ledger.record(rule, Outcome.FAILED, failed[0].detail + more, held)
            elif cuts:
                reduced = standing._replace(held=held, lost_to=cuts[0].by)
                ledger.record_standing(claim, reduced, "queue", [cuts[0].detail, *remarks])
            else:
                ledger.record_standing(claim, standing, "queue", remarks)


def class_limits(
    claims: Claims, network: Network, index: TrunkIndex, ledger: Ledger
) -> tuple[Ruled, Ruled]:
    """The minimums and the maximums."""
    classes, capacity = index.trunks.classes, network.capacities
    queues = network.queues(classes)
    low = _Side(claims.get(ALLOCATE_MIN, ()), queues, network, index)
    high = _Side(claims.get(ALLOCATE_MAX, ()), np.ones_like(queues), network, index)
    slack = _ROUNDING * capacity

    def gets(row: int, link: int, mbps: Floats) -> str:
        share = f"{format_bandwidth(mbps[row, link])} of {format_bandwidth(low.mbps[row, link])}"
        return f"on {network.links[link].id}, {name_text(classes[row])} gets {share}"

    maximum = np.where(high.winners == NOBODY, np.inf, high.mbps)
    wanted = np.where(low.priority > high.priority, low.mbps, np.minimum(low.mbps, maximum))
    for row, link in np.argwhere(wanted < low.mbps - slack).tolist():
        rival = high.rule_at(row, link)
        detail = f"{gets(row, link, wanted)}, which is the maximum of rule {rival.name}"
        outranked = rival.priority > low.priority[row, link]
        low.cuts[row, link] = _Cut(detail, rival if outranked else None)

    order = np.argsort(-low.priority, axis=0, kind="stable")
    minimum = _served_in(order, wanted, capacity)
    for row, link in np.argwhere(minimum < wanted - slack).tolist():
        asked, priority, room = wanted[:, link], low.priority[:, link], capacity[link]
        peers = asked[: row + 1][priority[: row + 1] == priority[row]].sum()
        first = next(one for one in order[:, link].tolist() if asked[one] > 0)
        figures = f"{format_bandwidth(asked.sum())} and the link has {format_bandwidth(room)}"
        detail = f"{gets(row, link, minimum)}: the minimums add up to {figures}"
        outranked = peers <= room + slack[link] and priority[first] > priority[row]
        low.cuts[row, link] = _Cut(detail, low.rule_at(first, link) if outranked else None)

    raised = minimum > maximum + slack
    for row, link in np.argwhere(raised).tolist():
        rival, mbps = low.rule_at(row, link), format_bandwidth(minimum[row, link])
        detail = f"on {network.links[link].id}, {name_text(classes[row])} may use {mbps}"
        high.cuts[row, link] = _Cut(f"{detail}, which is the minimum of rule {rival.name}", rival)

    low.report(ledger)
    high.report(ledger)
    low_rule, high_rule = (ledger.numbers(side.claims)[side.winners] for side in (low, high))
    maximum = np.clip(maximum, minimum, capacity)
    return Ruled(minimum, low_rule), Ruled(maximum, np.where(raised, low_rule, high_rule))


def _served_in(order: Ints, wanted: Floats, capacity: Floats) -> Floats:
    granted, left, links = np.zeros(wanted.shape), capacity, np.arange(len(capacity))
    for rows in order:
        granted[rows, links] = np.minimum(wanted[rows, links], left)
        left = left - granted[rows, links]
    return granted


def spare_capacity(
    claims: Sequence[Claim], network: Network, ledger: Ledger
) -> Chosen[SpareCapacity]:
    count = len(network.links)
    index = ScopeIndex(count, Axis("Link", np.arange(count), network.link_index))
    winners, standings = decide(claims, index)
    for claim, standing in zip(claims, standings, strict=True):
        ledger.record_standing(claim, standing, "link")
    values = [*(claim.assignment.value for claim in claims), "Proportional"]
    used, choice = in_use(winners)
    return Chosen(tuple(cast(SpareCapacity, values[number]) for number in used), choice)
