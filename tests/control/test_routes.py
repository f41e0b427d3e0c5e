import numpy as np
import pytest

from tests.control.bench import ALWAYS, Bench, random_site, two_way

TRIANGLE = two_way("AB AC CB")
DIRECT = "Set Exponent 1\n"
"""So that the plan leaves the way round empty."""
HOT = DIRECT + "Rule hot: If linkLoad > 80% then Rebalance"


def surging(text, rows=(("BE", "A", "B", 50),), factor=1.8, network=TRIANGLE):
    bench = Bench(network, rows, text)
    bench.rates *= factor
    return bench


def test_a_hot_link_is_relieved_and_the_action_says_why():
    bench = surging(HOT)
    (action,) = bench.step()
    assert (action.kind, action.rule, action.changes) == ("rebalance", "hot", 1)
    assert action.text == "A->B is at 90%, so 1 trunk moved, which should bring it to 45.5%."
    assert bench.utilization().max() == pytest.approx(0.45, abs=0.01)


def test_only_the_few_trunks_that_matter_move():
    rows = [
        ("BE", "A", "B", 40),
        *((f"AF{n}", "A", "B", 1) for n in range(10)),
        ("BE", "B", "A", 30),
    ]
    assert surging(HOT, rows).step()[0].changes == 1


@pytest.mark.parametrize(
    ("scope", "moving"),
    [("OA=EF", {0}), ("OA=BE", {1}), ("Link=A->B and OA=BE", {1}), ("Link=B->A", set())],
)
def test_a_scope_limits_the_links_that_trigger_and_the_trunks_that_move(scope, moving):
    rows = [("EF", "A", "B", 25), ("BE", "A", "B", 25)]
    bench = surging(f"{DIRECT}If {scope} and linkLoad > 80% then Rebalance", rows)
    bench.step()
    assert set(np.flatnonzero(bench.class_loads()[:, bench.link("A->C")])) == moving


@pytest.mark.parametrize(("period", "moves"), [("day", [1]), ("default", [])])
def test_a_rule_holds_only_in_its_period(period, moves):
    rule = f"If Period={period} and linkLoad > 80% then Rebalance"
    bench = surging(f"{DIRECT}Period day Mon 00:00-12:00\n{rule}")
    assert (bench.plan.name, bench.when("rebalance", 2)) == ("day", moves)


def test_the_rule_of_higher_priority_moves_its_trunks_first():
    text = f"""{DIRECT}Rule voice: If OA=EF and linkLoad > 80% then Rebalance
Rule bulk priority 1: If OA=BE and linkLoad > 80% then Rebalance"""
    bench = surging(text, [("EF", "A", "B", 30), ("BE", "A", "B", 20)])
    assert [action.rule for action in bench.step()] == ["bulk"]
    assert bench.class_loads()[0, bench.link("A->C")] == 0


def test_a_link_that_nothing_can_relieve_does_not_hide_the_next():
    rows = [("BE", "A", "B", 50), ("BE", "B", "D", 90)]
    bench = surging(HOT, rows, network=two_way("AB AC CB BD"))
    bench.step()
    assert bench.utilization()[bench.link("A->B")] < 0.5


@pytest.mark.parametrize(
    ("limit", "most"),
    [
        ("If OA=BE and Link=A-C then Allocate max 20%", 20),
        ("If OA=EF and Link=C-B then Allocate min 70%", 30),
    ],
)
def test_class_limits_bind(limit, most):
    bench = surging(f"{HOT}\n{limit}")
    bench.when("rebalance", 3)
    assert bench.class_loads()[-1, bench.link("A->C")] == pytest.approx(most)


@pytest.mark.parametrize("seed", range(8))
def test_no_step_breaks_a_limit_or_touches_a_dead_link(seed):
    text = f"{ALWAYS}\nIf OA=EF then Allocate min 15% max 25%"
    bench, rng = Bench(*random_site(seed, ("EF", "BE")), text), np.random.default_rng(seed)
    capacity, forecast, moves = bench.network.capacities, bench.rates, 0
    for _ in range(25):
        bench.rates = forecast * rng.lognormal(0.3, 0.5, len(forecast))
        down = rng.choice(len(capacity), rng.integers(3))
        bench.reactor.set_links_down([bench.network.links[link].id for link in down])
        before = bench.class_loads()
        moves += sum(action.changes for action in bench.step())
        after, routing = bench.class_loads(), bench.reactor.routing
        assert (after <= np.maximum(before, [0.25 * capacity, 0.85 * capacity]) + 1e-6).all()
        assert (after[:, down] <= before[:, down] + 1e-9).all()
        assert routing.share.min() >= 0
        assert np.bincount(routing.paths.trunk, routing.share) == pytest.approx(1)
    assert moves


def test_an_explicit_lsp_keeps_its_share():
    bench = surging(f"{HOT}\nSetupLSP A-B 40Mbps")
    bench.step()
    routing = bench.reactor.routing
    assert routing.share[list(routing.paths.rules)] == [0.8]
    assert bench.utilization().max() == pytest.approx(0.72)


def test_traffic_leaves_a_dead_link_at_once_and_returns_later():
    bench = surging(HOT + "\nSet HoldDown 1h")
    bench.step()
    bench.rates /= 1.8
    bench.reactor.set_links_down(["A->B", "no such link"])
    assert bench.step(blind=True)[0].text == "A->B is down, so 1 trunk moved to other paths."
    assert bench.utilization()[bench.link("A->B")] == 0
    assert bench.when("rebalance", 20) == []
    bench.reactor.set_links_down([])
    assert bench.when("rebalance", 20) == [4] and bench.as_planned()


def test_a_trunk_with_no_way_left_asks_for_dimensioning():
    bench = surging(HOT, factor=1)
    bench.reactor.set_links_down(["A->B", "C->B"])
    assert [action.kind for action in bench.step()] == ["redimension"]


def test_returns_that_prove_hasty_become_rare():
    bench, returns = surging(HOT, factor=1), 0
    for number in range(200):
        bench.rates[:] = 90 if number % 6 == 0 else 50
        returns += sum("back to the plan" in action.text for action in bench.step())
    assert 1 <= returns <= 5


def test_hold_down_spaces_moves_and_ends_on_time():
    bench, moves = surging(ALWAYS + "\nSet HoldDown 10min", factor=1), []
    for minute in range(1, 25):
        bench.background[bench.link("A->B")] = 10 + minute
        moves += [minute] * len(bench.step(minutes=1))
    assert moves == [1, 11, 21]


def test_a_controller_that_cannot_cope_asks_ever_more_rarely():
    bench = surging(HOT, factor=3.6)
    bench.step()
    (action,) = bench.step()
    assert (action.kind, action.rule, action.trunk_mbps) == ("redimension", "hot", [180])
    assert "no move of traffic helps" in action.text
    assert bench.when("redimension", 200) == [6, 18, 42, 90, 186]


@pytest.mark.parametrize(("factor", "asks"), [(3.6, False), (4.4, True)])
def test_a_rule_that_always_holds_asks_only_beyond_capacity(factor, asks):
    assert bool(surging(ALWAYS, factor=factor).when("redimension", 20)) == asks
