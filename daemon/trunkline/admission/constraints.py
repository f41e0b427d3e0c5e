"""What a request's paths must keep to, apart from capacity: one set for each candidate egress."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from trunkline.admission.account import Account, Given, Need
from trunkline.admission.pairs import cheapest_pair
from trunkline.admission.search import Graph, Limit, Path
from trunkline.admission.weights import Costs
from trunkline.model.admission_rules import Bound, Ends
from trunkline.model.arrays import Bools, Ints
from trunkline.model.booking import Disjoint
from trunkline.model.calendar import Situation
from trunkline.model.network import Network

_LENIENCE = 1 + 1e-9
"""A sum that is over its limit by rounding alone is within it."""


class Barrier(NamedTuple):
    links: Ints
    why: str
    """Completes `the link ...`."""
    rule: str | None = None


class Constraints(NamedTuple):
    source: int
    target: int
    barriers: Sequence[Barrier] = ()
    bounds: Sequence[Bound] = ()
    protection: Sequence[tuple[Disjoint, str | None]] = ()

    def allowed(self, links: Bools) -> Bools:
        if self.barriers:
            links = links.copy()
            links[np.concatenate([barrier.links for barrier in self.barriers])] = False
        return links

    def limits(self, network: Network) -> list[Limit]:
        return [limit_of(bound, network) for bound in self.bounds]

    @property
    def kinds(self) -> set[Disjoint]:
        return {kind for kind, _ in self.protection}

    def search(self, graph: Graph, costs: Costs, links: Bools) -> tuple[Path, ...] | None:
        """The cheapest path or pair among these links. Raises GaveUp."""
        usable, limits = self.allowed(links), self.limits(graph.network)
        ends = self.source, self.target
        if self.protection:
            return cheapest_pair(graph, costs, usable, ends, limits, self.kinds)
        path = graph.cheapest(costs, usable, *ends, limits)
        return None if path is None else (path,)


def limit_of(bound: Bound, network: Network) -> Limit:
    if bound.metric == "loss":
        most = -math.log1p(-bound.value) if bound.value < 1 else math.inf
        return Limit(-np.log1p(-network.losses), most * _LENIENCE)
    per_link = network.delays if bound.metric == "delay" else np.ones(len(network.links))
    return Limit(per_link, bound.value * _LENIENCE)


class Constrainer:
    def __init__(self, given: Given) -> None:
        self._given = given
        self._standing: dict[tuple[str, tuple[tuple[Situation, ...], ...]], list[Barrier]] = {}

    def __call__(self, account: Account, need: Need) -> list[Constraints]:
        """For the egresses that the network has, under the rules of each period it reserves in."""
        request, nodes, rules = need.request, self._given.network.node_index, self._given.rules
        if request.ingress not in nodes:
            return []
        settings = account.timeline.settings
        if len(settings) > 1:
            held = account.timeline.setting[need.life]
            held = held[need.bits > 0] if need.bits.any() else held
            settings = [settings[number] for number in np.unique(held).tolist()]
        key = request.traffic_class, tuple(settings)
        if key not in self._standing:
            self._standing[key] = list(self._barriers(*key))
        periods = dict.fromkeys(setting[0].period for setting in settings)
        source, found = nodes[request.ingress], []
        for target in (nodes[name] for name in request.egresses if name in nodes):
            avoids: dict[tuple[str, str], Barrier] = {}
            bounds: dict[str, Bound] = {}
            if request.max_delay_ms < math.inf:
                bounds["delay"] = Bound("delay", request.max_delay_ms, None)
            protection: dict[Disjoint, str | None] = (
                {request.protect: None} if request.protect else {}
            )
            for period in periods:
                terms = rules.terms(Ends(request.traffic_class, source, target), period)
                for rule, what, links, _ in terms.avoids:
                    avoids[rule, what] = Barrier(
                        links, f"is barred: rule {rule} avoids {what}", rule
                    )
                for bound in terms.bounds:
                    if bound.value <= bounds.get(bound.metric, bound).value:
                        bounds[bound.metric] = bound
                protection.update(terms.protection)
            barriers = [*self._standing[key], *avoids.values()]
            found.append(
                Constraints(source, target, barriers, [*bounds.values()], [*protection.items()])
            )
        return found

    def _barriers(self, name: str, settings: Sequence[tuple[Situation, ...]]) -> Iterator[Barrier]:
        network = self._given.network

        def indices(ids: frozenset[str]) -> Ints:
            return np.array(
                [network.link_index[x] for x in ids & network.link_index.keys()], np.int64
            )

        if self._given.down:
            yield Barrier(indices(self._given.down), "is down")
        if len(unserved := np.flatnonzero(~network.queues((name,))[0])):
            yield Barrier(unserved, f"has no queue for {name}")
        plan = self._given.plan
        calendars = [self._given.rules.calendar, *([plan.calendar] if plan else [])]
        for calendar, situations in zip(calendars, zip(*settings, strict=True), strict=False):
            for drain in calendar.drains:
                if any(
                    drain.links <= one.drained and one.period in (drain.periods or [one.period])
                    for one in situations
                ):
                    why = f"is drained by rule {drain.rule} while the booking needs it"
                    yield Barrier(indices(drain.links), why, drain.rule)
