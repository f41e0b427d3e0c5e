"""Policy and the plan, as they bear on bookings; changes; and what follows a failure."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.admission.books import book_of, given_of, network_of, request
from trunkline.admission.book import Book
from trunkline.model.booking import Disjoint
from trunkline.model.demands import Demands, NamedPeriod, Trunks
from trunkline.planning import make_plan
from trunkline.policy import parse_policy

DIRECT, AROUND = ("A->B",), ("A->C", "C->B")
TRIANGLE = network_of("AB AC BC", AB={"delay_ms": 9, "loss": 0.01, "colors": frozenset(["red"])})
DAY = "Period day daily 08:00-18:00\n"
WINDOW = "Rule works: During 2027-02-01 02:00 to 2027-02-01 04:00 Drain Link A-B"


@pytest.mark.parametrize(
    ("policy", "more", "links"),
    [
        ("Avoid Color red", {}, AROUND),
        ("If OA=EF then Avoid Color red", {}, DIRECT),
        ("If OA=EF and Egress=B then Set MaxDelay 5ms", {"traffic_class": "EF"}, AROUND),
        ("Set MaxDelay 5ms\nIf Ingress=A then Set MaxDelay 9ms", {}, DIRECT),
        ("Set MaxDelay 50ms", {"max_delay_ms": 8}, AROUND),
        ("Set MaxLoss 0.5%", {}, AROUND),
        ("Avoid Node A, Avoid Node B", {}, DIRECT),
        ("If Link=A-B and OA=BE then Allocate max 5%", {}, AROUND),
        ("If Link=A-B and OA=EF then Allocate min 95%", {}, AROUND),
        ("If Link=A-B and OA=EF then Allocate min 95%", {"traffic_class": "EF"}, DIRECT),
        (DAY + "If Period=day then Avoid Color red", {"profile": "18:00-08:00 1M"}, DIRECT),
        (DAY + "If Period=day then Avoid Color red", {"profile": "18:00-08:01 1M"}, AROUND),
        (DAY + "If Period=day then Drain Link A-B", {"profile": "18:00-08:00 1M"}, DIRECT),
        (DAY + "If Period=day then Drain Link A-B", {}, AROUND),
        (WINDOW, {}, AROUND),
        (WINDOW, {"profile": "04:00-02:00 1M"}, DIRECT),
        (WINDOW, {"profile": "03:59-02:00 1M"}, AROUND),
        (WINDOW, {"first_date": date(2027, 2, 2)}, DIRECT),
        (WINDOW.replace("2027", "2026"), {}, DIRECT),
    ],
)
def test_rules_steer_a_booking(policy, more, links):
    assert book_of(TRIANGLE, policy).admit(request("x", **more)).links == links


@pytest.mark.parametrize(
    ("policy", "reason"),
    [
        ("Rule r: Avoid Color red", "A->B is barred: rule r avoids color red"),
        ("Rule r: Drain Link A-B", "A->B is drained by rule r"),
        ("Rule r: Set MaxDelay 5ms", "the lowest delay is 9 ms; rule r allows 5 ms"),
        ("Rule r: Set MaxLoss 0.5%", "the lowest loss is 1%; rule r allows 0.5%"),
        ("Rule r: Protect Node", "no two node-disjoint paths from A to B; rule r asks"),
        ("Rule r: Allocate max 6.66666", "rule r during 00:00-24:00 (UTC); at most 6.666 Mbit/s"),
        ("Rule r: If OA=EF then Allocate min 97", "rule r during 00:00-24:00 (UTC); at most 3 M"),
    ],
)
def test_a_refusal_names_the_rule(policy, reason):
    refusal = book_of(replace(TRIANGLE, links=TRIANGLE.links[:2]), policy).admit(request("x"))
    assert reason in refusal.reason
    assert refusal.rule == "r"


def test_a_refusal_names_the_link_and_hours_on_the_requests_own_clock():
    book = book_of(network_of("AB BC", BC={"classes": frozenset(["BE"])}))
    book.admit(request("old", "BC", "Mon-Fri 08:00-18:00 96M; Sun 20:00-02:00 93M"))
    assert book.admit(request("x", "AC", time_zone="Asia/Kolkata")).reason == (
        "B->C is short during Mon 01:30-07:30 and Mon-Fri 13:30-23:30 (Asia/Kolkata); "
        "at most 4 Mbit/s would fit then"
    )
    assert "B->C has no queue for EF" in book.admit(request("x", "AC", traffic_class="EF")).reason


def test_the_policy_chooses_the_weight():
    policy = "Set Admission Hops\nRule priority 1: Set Admission exp-load"
    assert book_of(TRIANGLE, policy).given.rules.weight == "exp-load"


def test_the_plan_keeps_its_load_in_each_period_under_its_own_calendar():
    network, ends = network_of("AB"), np.zeros(2, np.int64)
    rows = Trunks.unconstrained(("BE",), ends, ends + 1, ends, np.array([70.0, 20.0]))
    demands = Demands(rows, np.array([0, -1]), (NamedPeriod("day"),))
    plan = make_plan(network, demands, parse_policy(DAY, "x"))
    book = book_of(network, "Set TimeZone Asia/Tokyo\nAllocate max 95%", plan=plan)
    shortage = book.decide(request("x")).shortage
    assert (shortage.hours, shortage.most_mbps) == ("08:00-18:00", 5)
    assert book.admit(request("x", profile="08:00-18:00 5M; 18:00-08:00 75M")).links


def test_a_change_keeps_its_path_if_it_can_and_is_whole_or_nothing():
    book = book_of(TRIANGLE)
    book.admit(request("first", profile="00:00-24:00 80M"))
    assert book.admit(request("x", profile="00:00-24:00 60M")).links == AROUND
    book.cancel("first")
    changed = book.admit(request("x", profile="07:00-19:00 90M"))
    assert changed.links == AROUND
    assert book.admit(request("x", profile="06:00-19:00 101M")).shortage.most_mbps == 100
    assert book.bookings == {"x": changed}
    assert book.admit(request("x", protect=Disjoint.LINK)).protection == DIRECT
    assert book.admit(request("x", "AC")).links == ("A->C",)


def test_after_a_failure_bookings_are_kept_switched_rerouted_or_broken():
    book = book_of(TRIANGLE, "Set Admission Hops")
    book.admit(request("moves", profile="00:00-24:00 30M"))
    book.admit(request("breaks", profile="00:00-24:00 30M"))
    book.admit(request("switches", protect=Disjoint.LINK))
    book.admit(request("stays", "AC", "00:00-24:00 50M"))
    after = Book(replace(book.given, down=frozenset(DIRECT)), book.bookings.values())
    assert [*after.fates.values()] == ["rerouted", "broken", "switched", "kept"]
    assert [one.links for one in after.bookings.values()] == [AROUND, (), AROUND, ("A->C",)]
    assert "A->C is short" in after.bookings["breaks"].reason
    assert "no usable path is disjoint" in after.bookings["switches"].reason

    repaired = Book(book.given, after.bookings.values())
    assert [*repaired.fates.values()] == ["kept", "rerouted", "kept", "kept"]
    assert repaired.bookings["switches"].protection == DIRECT
    assert not any(one.reason for one in repaired.bookings.values())


def test_a_new_network_or_policy_moves_or_breaks_a_booking():
    old = [book_of(TRIANGLE).admit(request("x"))]

    def under(network, policy=""):
        return Book(given_of(network, policy), old).bookings["x"]

    assert under(TRIANGLE, "Avoid Color red").links == AROUND
    assert under(TRIANGLE, "Protect Link").protection == AROUND
    assert under(network_of("BC AC")).links == AROUND
    assert "at most 5 Mbit/s" in under(network_of("AB", capacity=5)).reason
    assert under(network_of("AC")).reason == "the network has no node 'B'"
