"""The on-line algorithm: prune, weigh, and take the cheapest path. Nothing here reserves."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from trunkline.admission.account import Account, Given, Need
from trunkline.admission.constraints import Barrier, Constrainer, Constraints
from trunkline.admission.pairs import apart_from
from trunkline.admission.refusals import explain
from trunkline.admission.search import GaveUp, Graph, Path
from trunkline.admission.weights import as_last_resort, link_costs
from trunkline.model.admission_rules import Weight
from trunkline.model.booking import Booking, Refusal
from trunkline.model.units import quoted

_PLAN_ROUNDING = 1e-8
"""A plan made around a booking may leave it this share of a link's capacity too little."""
_UNPROTECTED = "no usable path is disjoint from its own and has room"


class Router:
    def __init__(self, given: Given, weight: Weight) -> None:
        self._given, self._weight = given, weight
        self._graph, self.constraints = Graph(given.network), Constrainer(given)
        self._ids = [link.id for link in given.network.links]

    def route(self, account: Account, need: Need, *, explained: bool = True) -> Booking | Refusal:
        request = need.request
        if not len(need.bits):
            return Refusal(request, f"its last date, {request.last_date}, is past")
        options = self.constraints(account, need)
        if not options:
            known = request.ingress in self._given.network.node_index
            missing = request.egresses[0] if known else request.ingress
            return Refusal(request, f"the network has no node {quoted(missing)}")
        try:
            if paths := self._cheapest(account, need, options):
                second = self._named(paths[1]) if len(paths) > 1 else ()
                return Booking(request, self._named(paths[0]), second)
            if explained:
                return explain(self._graph, account, need, options)
        except GaveUp:
            return Refusal(request, "the search for paths within its limits was too long to finish")
        return Refusal(request, "it does not fit")

    def keep(
        self, account: Account, need: Need, old: Booking, *, unchanged: bool
    ) -> Booking | None:
        """The old paths that are still good, in their order. It has a reason if it lacks one."""
        options = self.constraints(account, need) if len(need.bits) else []
        margin = _PLAN_ROUNDING if unchanged and self._given.plan else 0.0
        good = [
            found
            for ids in (old.links, old.protection)
            if (found := self._valid(account, need, ids, options, margin))
        ]
        if not good:
            return None
        path, option = good[0]
        if not option.protection:
            return Booking(need.request, self._named(path))
        if len(good) == 2 and apart_from(self._graph, path, option.kinds)[list(good[1][0])].all():
            return Booking(need.request, old.links, old.protection)
        return Booking(need.request, self._named(path), reason=_UNPROTECTED)

    def protect(self, account: Account, need: Need, booking: Booking) -> Booking:
        """With a second path beside the one it has, if there is one."""
        path = tuple(self._given.network.link_index[link] for link in booking.links)
        egress = self._graph.heads[path[-1]]
        option = next(one for one in self.constraints(account, need) if one.target == egress)
        shared = np.flatnonzero(~apart_from(self._graph, path, option.kinds))
        beside = option._replace(barriers=[*option.barriers, Barrier(shared, "")])
        second = self._single(account, need, [beside])
        return Booking(need.request, booking.links, second) if second else booking

    def route_unprotected(self, account: Account, need: Need) -> Booking | None:
        options = [one for one in self.constraints(account, need) if one.protection]
        links = self._single(account, need, options) if options else ()
        return Booking(need.request, links, reason=_UNPROTECTED) if links else None

    def shortest(self, account: Account, need: Need) -> tuple[str, ...]:
        """To its first egress, over the fewest links, whatever their load."""
        ones, every = np.ones(len(self._ids)), np.ones(len(self._ids), bool)
        for option in self.constraints(account, need)[:1]:
            with suppress(GaveUp):
                if found := option._replace(protection=()).search(self._graph, ones, every):
                    return self._named(found[0])
        return ()

    def _single(self, account: Account, need: Need, options: list[Constraints]) -> tuple[str, ...]:
        try:
            found = self._cheapest(account, need, [x._replace(protection=()) for x in options])
        except GaveUp:
            return ()
        return self._named(found[0]) if found else ()

    def _cheapest(
        self, account: Account, need: Need, options: Sequence[Constraints]
    ) -> tuple[Path, ...] | None:
        peak, fits = account.weigh(need)
        # The paper prunes a link whose peak would be its capacity. Here it is the last resort.
        full = fits & (peak >= account.capacity)
        for usable in (fits ^ full, fits):
            costs = link_costs(self._weight, peak, account.capacity, usable)
            if usable is fits:
                costs = as_last_resort(costs, full)
            found = [paths for one in options if (paths := one.search(self._graph, costs, usable))]
            if len(found) > 1:
                found.sort(key=lambda paths: sum(costs[link] for path in paths for link in path))
            if found or not full.any():
                break
        return found[0] if found else None

    def _valid(
        self,
        account: Account,
        need: Need,
        ids: Sequence[str],
        options: Sequence[Constraints],
        margin: float,
    ) -> tuple[Path, Constraints] | None:
        network, graph = self._given.network, self._graph
        if not ids or any(link not in network.link_index for link in ids):
            return None
        links = [network.link_index[link] for link in ids]
        tails, heads = [graph.tails[x] for x in links], [graph.heads[x] for x in links]
        option = next((x for x in options if (x.source, x.target) == (tails[0], heads[-1])), None)
        if (
            option
            and tails[1:] == heads[:-1]
            and option.allowed(np.ones(len(self._ids), bool))[links].all()
            and all(limit.allows(tuple(links)) for limit in option.limits(network))
            and (
                account.room(need, links) + margin * account.capacity[links] >= need.bits[:, None]
            ).all()
        ):
            return tuple(links), option
        return None

    def _named(self, path: Path) -> tuple[str, ...]:
        return tuple([self._ids[link] for link in path])
