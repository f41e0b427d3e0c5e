import json

import numpy as np
import pytest

from tests.control.bench import ALWAYS, Bench, random_site, two_way
from trunkline.control.damping import LinkDamping
from trunkline.control.reactor import Reactor
from trunkline.errors import InputError
from trunkline.model.failover import circuits, fail_over
from trunkline.model.lsp_names import backup_names

SQUARE = two_way("AB AC CD DB BX")
CUT = ["A->B", "B->A"]
SAFE = "Set MaxPaths 1\nRule safe: Protect Link\n"


def used(bench):
    return {bench.network.links[link].id for link in np.flatnonzero(bench.utilization())}


def test_traffic_moves_at_once_and_returns_only_when_told():
    bench = Bench(SQUARE, [("EF", "A", "B", 30), ("EF", "B", "X", 5)], SAFE)
    (action,) = bench.reactor.set_links_down(CUT)
    assert (action.kind, action.rule, action.changes) == ("failover", "safe", 1)
    assert action.text == "A->B, B->A are down, so 1 trunk moved 30 Mbit/s to backups."
    assert bench.reactor.set_links_down(CUT) == bench.when("failover", 50) == []
    assert used(bench) == {"A->C", "C->D", "D->B", "B->X"}
    (action,) = bench.reactor.set_links_down([*CUT, "C->D"])
    assert (action.moved_mbps, action.lost_mbps) == (0, 30)
    bench.reactor.set_links_down(CUT)
    (action,) = bench.reactor.set_links_down([])
    assert (action.moved_mbps, bench.as_planned()) == (30, True)


def test_a_restart_keeps_traffic_on_the_backups():
    bench = Bench(SQUARE, [("EF", "A", "B", 30)], SAFE)
    bench.reactor.set_links_down(CUT)
    saved, bench.reactor = bench.reactor.saved(), Reactor(SQUARE)
    bench.install(SAFE)
    bench.reactor.restore(saved)
    assert used(bench) == {"A->C", "C->D", "D->B"}
    assert len(bench.reactor.copy().set_links_down([])) == 1
    assert not bench.as_planned()


def test_a_prefix_follows_its_lsp_to_the_backup():
    text = SAFE + "Rule gold: SetupLSP A-B 30Mbps\nIf Source=192.0.2.0/24 then UseLSP gold"
    bench = Bench(SQUARE, [("EF", "A", "B", 30)], text)
    bench.reactor.set_links_down(CUT)
    names = backup_names(SQUARE, bench.plan.trunks, bench.plan.backups)
    assert (bench.reactor.bindings[0].lsps, bench.step()) == (tuple(names), [])


@pytest.mark.parametrize("seed", range(5))
def test_the_reactor_and_the_model_agree_with_a_count_by_hand(seed):
    bench = Bench(*random_site(seed), "Protect Link")
    network, lsps, backups = bench.network, bench.plan.lsps, bench.plan.backups
    bench.rates = np.bincount(lsps.trunk, lsps.bandwidth_mbps, len(bench.rates))
    spare = {lsp: backups.paths.path(at) for at, lsp in enumerate(backups.protects)}
    for circuit in np.unique(circuits(network)):
        failed, load, hit = circuits(network) == circuit, np.zeros(len(network.links)), 0.0
        for lsp, mbps in enumerate(lsps.bandwidth_mbps):
            dead = failed[lsps.path(lsp)].any()
            load[spare[lsp] if dead else lsps.path(lsp)] += mbps
            hit += mbps * dead
        result = fail_over(bench.plan, failed)
        flows = np.repeat(result.paths.bandwidth_mbps, np.diff(result.paths.start))
        assert np.bincount(result.paths.links, flows, len(load)) == pytest.approx(load)
        assert (result.affected_mbps.sum(), result.lost_mbps.sum()) == pytest.approx((hit, 0))
        bench.reactor.set_links_down([network.links[x].id for x in np.flatnonzero(failed)])
        assert bench.class_loads().sum(axis=0) == pytest.approx(load)


def test_without_a_backup_other_lsps_take_the_traffic_or_it_is_lost():
    plan = Bench(SQUARE, [("BE", "A", "B", 80), ("BE", "B", "X", 5)], "Set Objective MinMax").plan
    result = fail_over(plan, np.array([link.id in ("A->B", "B->X") for link in SQUARE.links]))
    assert result.affected_mbps == pytest.approx([40, 5], rel=0.01)
    assert (result.lost_mbps.tolist(), *result.paths.bandwidth_mbps) == ([0, 5], pytest.approx(80))


@pytest.mark.parametrize("seed", range(4))
def test_route_management_neither_uses_backups_nor_undoes_failover(seed):
    network, rows = random_site(seed)
    bench = Bench(network, [(*row[:3], row[3] / 2) for row in rows], ALWAYS + "\nProtect Link")
    bench.rates *= np.random.default_rng(seed).uniform(0.3, 2.5, len(bench.rates))
    assert bench.when("rebalance", 4)
    routing = bench.reactor.routing
    assert not routing.share[routing.backups].any()
    busiest = int(bench.utilization().argmax())
    bench.reactor.set_links_down([network.links[busiest].id])
    on_backups = bench.reactor.routing.share[routing.backups]
    for _ in range(6):
        share = bench.reactor.routing.share
        assert bench.utilization()[busiest] == 0
        assert (share[routing.backups] == on_backups).all()
        assert np.bincount(routing.paths.trunk, share) == pytest.approx(1)
        bench.step()


def test_each_relapse_doubles_the_wait_until_the_link_has_calmed_down():
    damping, now, waits = LinkDamping(), 0.0, []
    for calm in [0] * 9 + [4 * 8 * 3600]:
        now += calm
        assert damping.unusable(["x"], now, 300) == damping.unusable([], now + 1, 300) == {"x"}
        saved, damping = damping.saved(), LinkDamping()
        damping.restore(saved)
        waits.append((usable := damping.usable_at("x", 300)) - now - 1)
        assert damping.unusable([], usable - 1, 300) == {"x"}
        assert not damping.unusable([], usable, 300)
        now = usable
    assert waits == [300, 600, 1200, 2400, 4800, 9600, 19200, 28800, 28800, 300]


@pytest.mark.parametrize("links", [[], {"x": {}}, {"x": {"up_since": "1", "relapses": 0}}])
def test_damaged_link_state_is_refused(links):
    with pytest.raises(InputError, match="damaged"):
        LinkDamping().restore(json.dumps({"format": 1, "links": links}).encode())
