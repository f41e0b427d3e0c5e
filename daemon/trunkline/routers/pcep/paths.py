"""Answers a request for a path as a booking would be answered, but reserves nothing."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

import numpy as np

from trunkline.admission.account import Account
from trunkline.admission.book import Book
from trunkline.admission.constraints import limit_of
from trunkline.admission.search import GaveUp, Graph, Limit, Path
from trunkline.admission.timeline import TooLarge
from trunkline.model.admission_rules import Bound
from trunkline.model.booking import Refusal, Request
from trunkline.model.calendar import MINUTES_PER_DAY
from trunkline.model.network import Network
from trunkline.model.profile import BITS, MAX_MBPS, Profile, Window
from trunkline.model.weekdays import EVERY_DAY
from trunkline.routers.pcep.codec.hops import Address
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.encoding import Encoder
from trunkline.routers.pcep.queries import Found, NoPath, Query, Totals
from trunkline.routers.segments import Unpinnable

MAX_CANDIDATES = 200
_FLOAT32_SLACK = 1 + 1e-6
_TIE_BREAK = 1e-9


def find_path(book: Book, query: Query) -> Found | NoPath:
    """The router keeps the path for good, so it has to suit every period, drain and repair."""
    network = book.given.network
    encoder = Encoder(network)
    egress = _node_with(encoder, query.destination)
    if egress is None or egress == query.node:
        return NoPath(f"no other node has the router_id {query.destination}")
    if query.node not in network.node_index:
        return NoPath(f"the network has no node {query.node}")
    if _node_with(encoder, query.source) not in (None, query.node):
        return NoPath(f"{query.source} is another router's address")
    # At least 1 bit/s, since what holds nothing is not bound by drains or by a full link.
    bits = max(round(min(query.bandwidth_mbps, MAX_MBPS) * BITS), 1)
    always = Profile((Window(EVERY_DAY, 0, MINUTES_PER_DAY, bits),))
    request = Request("\tPCReq", query.node, (egress,), always)
    reason = None
    try:
        for path in islice(_candidates(book, request, query), MAX_CANDIDATES):
            try:
                return _found(encoder, path, query)
            except Unpinnable as error:
                reason = reason or str(error)
    except GaveUp:
        return NoPath(reason or "the search for a path was too long to finish")
    except TooLarge as error:
        return NoPath(error.message, unavailable=True)
    if reason is None and isinstance(refusal := book.decide(request), Refusal):
        reason = refusal.reason
    return NoPath(reason or "no path with room is within the request's bounds")


def _node_with(encoder: Encoder, address: Address) -> str | None:
    for node in encoder.network.nodes:
        with suppress(Unpinnable):
            if encoder.router_id(node.name) == address:
                return node.name
    return None


def _candidates(book: Book, request: Request, query: Query) -> Iterator[Path]:
    """Those that have room and keep to the rules and the bounds, the best first."""
    network, account = book.given.network, Account(book.given, [request])
    (rules,) = book.router.constraints(account, account.need(request))
    has_room = np.ones(len(network.links), bool)
    has_room[list(book.short_of(request, [link.id for link in network.links]))] = False
    graph, usable = Graph(network), rules.allowed(has_room)
    limits = _limits(network, query.bounds)
    costs = limits.get(query.least, limits["metric"]).per_link + _TIE_BREAK * network.metrics
    binding = [*rules.limits(network), *(x for x in limits.values() if x.most < math.inf)]
    search = costs, usable, rules.source, rules.target, binding
    best = graph.cheapest(*search)
    return iter(()) if best is None else chain([best], graph.paths(*search))


def _limits(network: Network, bounds: Totals) -> dict[str, Limit]:
    most = Totals(*(bound * _FLOAT32_SLACK for bound in bounds))
    return {
        "metric": Limit(network.metrics, most.metric),
        "hops": Limit(np.ones(len(network.links)), most.hops),
        "delay_ms": Limit(network.delays, most.delay_ms),
        "loss": limit_of(Bound("loss", most.loss, None), network),
    }


def _found(encoder: Encoder, path: Path, query: Query) -> Found:
    network = encoder.network
    links = [network.links[index] for index in path]
    hops = encoder.hops([link.id for link in links], query.setup_type)
    sids = len(hops) if query.setup_type is SetupType.SR else 0
    if sids > query.bounds.sids:
        raise Unpinnable(f"the path needs {sids} SIDs, and the limit is {query.bounds.sids:g}")
    totals = Totals(
        metric=sum(link.metric for link in links),
        hops=len(links),
        delay_ms=sum(link.delay_ms for link in links),
        loss=1 - math.prod(1 - link.loss for link in links),
        sids=sids,
    )
    return Found((query.node, *(network.nodes[link.target].name for link in links)), hops, totals)
