from dataclasses import replace

import pytest

from tests.control.bench import Bench, two_way
from trunkline.routers.tunnels import Reserved
from trunkline.routers.wanted import Goal, intents

POLICY = """
Rule gold: SetupLSP A-C-B 10Mbps
If OA=BE then Protect Link
Rule use: If Source=192.0.2.0/24 then UseLSP gold
"""


@pytest.fixture
def goal():
    bench = Bench(two_way("AB AC CB"), [("BE", "A", "B", 50)], POLICY)
    reactor = bench.reactor
    return Goal(bench.network, bench.plan, reactor.routing, reactor.scheduler, reactor.bindings)


def way(lsp):
    return "".join(lsp.nodes)


def test_an_ingress_gets_its_shares_backups_prefixes_and_queues(goal):
    (binding,) = goal.bindings
    holes = (binding._replace(prefix=one, lsps=()) for one in ("192.0.2.0/25", "10.0.0.0/8"))
    found = intents(replace(goal, bindings=(*holes, binding)))
    (split,) = found["A"].splits.values()
    assert sum(one.fraction for one in split.shares) == pytest.approx(1)
    gold = next(one for one in split.shares if one.lsp.rule == "gold")
    assert (way(gold.lsp), gold.fraction, way(gold.backup)) == ("ACB", pytest.approx(0.2), "AB")
    assert split.prefixes == (("192.0.2.0/25", ()), ("192.0.2.0/24", (gold.lsp,)))
    assert found["A"].lsps == split.lsps
    assert not found["C"].lsps
    assert set(found["A"].queues) == {"A->B", "A->C"}


def test_traffic_and_prefixes_leave_a_link_that_the_routing_still_uses(goal):
    (split,) = intents(replace(goal, links_down=frozenset({"C->B"})))["A"].splits.values()
    assert set(map(way, split.lsps.values())) == {"AB"}
    assert [way(lsp) for lsp in split.prefixes[0].lsps] == ["AB"]
    assert not intents(replace(goal, links_down=frozenset({"C->B", "A->B"})))["A"].splits


def test_each_path_of_a_booking_has_a_name_and_labels_of_its_own(goal):
    booked = Reserved("office", "B", "A", "EF", ("B->A",), ("B->C", "C->A"), 5.0)
    found = intents(replace(goal, reserved=(booked,)), hop_by_hop=True)
    ((lsp, _, backup),) = found["B"].splits["B", "A", "EF", "office"].shares
    assert (len(lsp.labels), len(backup.labels)) == (1, 2)
    assert backup.name in found["C"].lsps
    assert lsp.name not in found["C"].lsps
