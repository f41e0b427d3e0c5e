"""The network and requests of the paper on bookings, and its algorithm on networkx."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cache
from operator import add

import networkx as nx
import numpy as np

from trunkline.admission.account import Given
from trunkline.admission.book import Book
from trunkline.model.admission_rules import Weight
from trunkline.model.booking import Refusal, Request
from trunkline.model.calendar import MINUTES_PER_DAY
from trunkline.model.network import Link, Network, Node
from trunkline.model.profile import BITS, Profile, Window
from trunkline.model.weekdays import EVERY_DAY
from trunkline.policy import Policy
from trunkline.policy.consumers.admission import AdmissionRules

TABLE_I = {
    Weight.RESIDUAL: (629.7, 664.3, 742.7),
    Weight.EXPONENTIAL: (640.2, 671.1, 746.7),
    Weight.HOPS: (599.0, 631.9, 719.9),
    Weight.LOAD: (622.2, 654.5, 738.6),
    Weight.EXP_LOAD: (228.5, 264.0, 387.2),
}
"""The paper's b1, b10 and b100 on 14 nodes."""

_NSFNET = (
    "0-1 0-12 0-13 1-11 1-13 2-7 2-11 2-12 3-8 3-9 3-11 4-10 4-11 5-7 5-10 5-13 6-8 6-9 6-12 8-10 "
    "9-10"
)
_CAPACITY = 124.999
"""The paper prunes a link of 125 that a request would fill exactly."""

Draw = tuple[int, int, tuple[int, ...]]
"""Ingress, egress and Mbit/s per slot."""


def without_policy(network: Network) -> Given:
    return Given(network, AdmissionRules(Policy(()), network), datetime(2027, 1, 1, tzinfo=UTC))


@cache
def nsfnet() -> Given:
    pairs = [tuple(map(int, pair.split("-"))) for pair in _NSFNET.split()]
    links = (Link(f"{a}->{b}", a, b, _CAPACITY, 1) for x in pairs for a, b in (x, x[::-1]))
    return without_policy(Network(tuple(Node(str(node)) for node in range(14)), tuple(links)))


def draws(nodes: int, seed: int, slots: int = 3, unit: int = 1) -> Iterator[Draw]:
    """Endless: ends at random, and 0 to 5 units in each slot."""
    random = np.random.default_rng(seed)
    while True:
        sources = random.integers(nodes, size=256)
        targets = (sources + random.integers(1, nodes, size=256)) % nodes
        rates = map(tuple, (random.integers(6, size=(256, slots)) * unit).tolist())
        yield from zip(sources.tolist(), targets.tolist(), rates, strict=True)


@cache
def profile_of(rates: tuple[int, ...]) -> Profile:
    length = MINUTES_PER_DAY // len(rates)
    return Profile(
        tuple(Window(EVERY_DAY, at * length, length, int(x * BITS)) for at, x in enumerate(rates))
    )


def request_of(network: Network, number: int, draw: Draw) -> Request:
    source, target, rates = draw
    ingress, egress = network.nodes[source].name, network.nodes[target].name
    return Request(str(number), ingress, (egress,), profile_of(rates))


def before_refusals(weight: Weight, peak_only: bool, seed: int) -> tuple[int, int, int]:
    """b1, b10 and b100 of one trial."""
    given, admitted = nsfnet(), []
    book = Book(given, weight=weight, expected=[request_of(given.network, 0, (0, 1, (1, 2, 3)))])
    for number, (source, target, rates) in enumerate(draws(14, seed)):
        draw = source, target, (max(rates),) if peak_only else rates
        if isinstance(
            book.admit(request_of(given.network, number, draw), explained=False), Refusal
        ):
            admitted.append(len(book.bookings))
            if len(admitted) == 100:
                break
    return admitted[0], admitted[9], admitted[99]


def on_networkx(network: Network, trace: Sequence[Draw]) -> list[tuple[str, ...] | None]:
    """Weight A, for a network without parallel links. Ties and full links are as in Trunkline."""
    graph = nx.DiGraph()
    for number, link in enumerate(network.links):
        used = [0] * len(trace[0][2])
        graph.add_edge(link.source, link.target, number=number, size=link.capacity_mbps, used=used)

    def route(source: int, target: int, rates: tuple[int, ...], when_full: float | None):
        def weight(tail: int, head: int, edge: dict) -> float | None:
            left = edge["size"] - max(map(add, edge["used"], rates))
            return edge["size"] / left if left > 0 else None if left else when_full

        before, _ = nx.dijkstra_predecessor_and_distance(graph, source, weight=weight)
        edges, node = [], target
        while before.get(node):
            head, node = node, min(before[node], key=lambda x: graph[x][node]["number"])
            edges.append(graph[node][head])
        return edges[::-1]

    paths = []
    for source, target, rates in trace:
        edges = route(source, target, rates, None) or route(source, target, rates, 2.0**24)
        for edge in edges:
            edge["used"] = list(map(add, edge["used"], rates))
        paths.append(tuple(network.links[edge["number"]].id for edge in edges) or None)
    return paths
