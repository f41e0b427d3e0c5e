import random
from dataclasses import replace
from ipaddress import ip_address
from itertools import pairwise

import networkx
import pytest

from tests.admission.books import book_of, request
from tests.routers.forwarding import Forwarding
from tests.routers.pcep.square import network
from trunkline.model.booking import Booking
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.paths import find_path
from trunkline.routers.pcep.queries import Found, Query, Totals

A_TO_B = Query("A", ip_address("192.0.2.1"), ip_address("192.0.2.2"), SetupType.SR, 0, Totals())


def answer(book, **query):
    found = find_path(book, replace(A_TO_B, **query))
    return "".join(found.nodes) if isinstance(found, Found) else found.reason


@pytest.mark.parametrize(
    ("policy", "query", "expected"),
    [
        ("", {}, "AB"),
        ("", {"least": "delay_ms"}, "ACDB"),
        ("", {"least": "delay_ms", "bounds": Totals(sids=2)}, "ACB"),
        ("", {"bandwidth_mbps": 160, "bounds": Totals(sids=2)}, "the path needs 3 SIDs"),
        ("", {"bandwidth_mbps": 1e30}, "A->C is short"),
        ("", {"bounds": Totals(delay_ms=2)}, "no path with room is within the request's bounds"),
        ("", {"destination": ip_address("::9")}, "no other node has the router_id ::9"),
        ("", {"source": ip_address("192.0.2.3")}, "192.0.2.3 is another router's"),
        ("Avoid Link A-B", {}, "ACB"),
        ("If OA=EF then Avoid Link A-B", {}, "AB"),
        ("Rule r: Avoid Node C", {"bounds": Totals(delay_ms=8)}, "no path with room"),
        ("Set MaxDelay 4ms", {}, "ACDB"),
        ("Drain Link A-B", {}, "ACB"),
    ],
)
def test_an_answer_keeps_to_the_policy_and_the_request(policy, query, expected):
    assert answer(book_of(network(), policy), **query).startswith(expected)


def test_bookings_take_room_and_answers_take_none():
    book = book_of(network())
    assert [answer(book, bandwidth_mbps=100) for _ in range(2)] == ["AB", "AB"]
    assert not book.bookings
    book.commit(Booking(request("nightly", "AB", "01:00-02:00 10M"), ("A->B",)))
    assert answer(book, bandwidth_mbps=100) == "ACB"


def test_a_segment_list_outlasts_the_repair_of_a_link():
    found = find_path(book_of(network(), "Avoid Link A-B", down=frozenset({"A->B"})), A_TO_B)
    labels = [hop.label for hop in found.hops]
    assert Forwarding(network()).ways("A", labels) == {("A->C", "C->B")}


def test_against_all_simple_paths():
    links, chance = {link.id: link for link in network().links}, random.Random(1)
    graph = networkx.DiGraph(name.split("->") for name in links)
    for _ in range(60):
        down = frozenset(name for name in links if chance.random() < 0.15)
        mbps, most = (
            chance.uniform(0, 220),
            Totals(chance.uniform(10, 50), 3, chance.uniform(2, 12)),
        )
        good = {}
        for nodes in networkx.all_simple_paths(graph, "A", "B"):
            path = [links[f"{one}->{other}"] for one, other in pairwise(nodes)]
            if (
                all(link.id not in down and link.capacity_mbps >= mbps for link in path)
                and sum(link.delay_ms for link in path) <= most.delay_ms
                and (metric := sum(link.metric for link in path)) <= most.metric
            ):
                good[metric] = tuple(nodes)
        query = replace(A_TO_B, bandwidth_mbps=mbps, bounds=most, setup_type=SetupType.RSVP)
        found = find_path(book_of(network(), down=down), query)
        assert getattr(found, "nodes", None) == (good[min(good)] if good else None)
