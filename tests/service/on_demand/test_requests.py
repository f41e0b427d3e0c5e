"""On-demand requests and direct LSPs, under a clock that the test sets."""

import json
import random
import threading
from datetime import timedelta

import pytest

from tests.service.on_demand.ring import LONG, RING, SHORT, rules
from trunkline.control.setup.simulation import simulate
from trunkline.formats.inputs import read_network
from trunkline.formats.plan_file import plan_chunks
from trunkline.formats.plan_reader import parse_plan
from trunkline.model.setup_costs import SetupCosts, SetupRates, Strategy
from trunkline.model.timed_requests import TimedRequest
from trunkline.service.journal import Trouble
from trunkline.service.on_demand import adviser
from trunkline.service.on_demand.history import History
from trunkline.service.refusals import NotFound, Refused
from trunkline.service.store import on_demand
from trunkline.service.store.database import StorageError


def test_without_a_strategy_an_lsp_fits_its_requests_and_runs_plan_around_it(ring, plan_faults):
    net = ring()
    site = net.site
    net.ask("x", 20, duration_s=60)
    assert net.ask("y", 30).decisions and not net.ask("y", 30).decisions
    with pytest.raises(Refused, match="different request"):
        net.ask("y", 31)
    with pytest.raises(NotFound, match="no node 'Z'"):
        net.ask("z", 1, flow=("A", "Z", "BE"))
    assert net.lsps == [(50, SHORT)]
    fields = {"name": "x", "from": "C", "to": "D", "profile": "08:00-09:00 5M"}
    site.controller.desk.create("ann", fields)
    site.run_with(500)
    assert site.carried == pytest.approx(150)
    content = net.view.current.files["plan"].content()
    plan = json.loads(content)
    assert plan_faults(plan) == []
    listed = [(x["kind"], x["links"], x["bandwidth_mbps"]) for x in plan["reservations"]]
    assert listed == [("direct", list(SHORT), {"all": 50}), ("booking", ["C->D"], {"all": 5})]
    assert b"".join(plan_chunks(parse_plan(content, "plan"))) == content
    assert "is short" in net.ask("z", 1).refusal.reason
    site.controller.desk.cancel("ann", "x")
    site.restart()
    net.wait(seconds=59)
    assert net.lsps == [(50, SHORT)]
    net.wait(seconds=1)
    assert net.lsps == [(30, SHORT)]
    net.release("y")
    assert not net.view.bookings.by_name and not net.view.on_demand.calls


def test_the_threshold_decides_and_the_log_says_why(ring):
    net = ring(rules("One-Step"))
    (first,) = net.ask("x", 30).decisions
    assert net.lsps == [] and "LSP threshold 30.04 Mbit/s" in first.text
    _, second = net.ask("y", 1).decisions
    assert net.lsps == [(31, SHORT)] and net.load == dict.fromkeys(SHORT, 31)
    assert (second.rule, second.user) == ("setup", "ann") and "31 Mbit/s over 2" in second.text
    assert net.site.log("request")[::2] == [first, second]
    net.release("x")
    net.ask("z", 29)
    assert net.load == dict.fromkeys(SHORT, 31)

    net.site.controller.interventions.pause("bob")
    with pytest.raises(Refused, match="paused"):
        net.ask("w", 1)
    net.release("z")
    net.site.controller.resume("bob")
    net.site.write_rules("")
    net.site.step_until(lambda: net.dispatch.setup.strategy is None)
    assert net.lsps == [(31, SHORT)]
    net.ask("w", 1)
    assert net.lsps == [(2, SHORT)]


def test_policy_binds_requests_and_a_failure_keeps_as_many_as_fit(ring):
    net = ring("Rule cap: If OA=EF then Allocate max 20%\n")
    assert net.ask("voice", 21, flow=("A", "C", "EF")).refusal.rule == "cap"
    net.ask("x", 40)
    net.ask("y", 40)
    assert "cannot have 130 Mbit/s" in net.ask("z", 50).decisions[1].text
    assert net.load == dict.fromkeys(SHORT, 80) | dict.fromkeys(LONG, 50)
    net.mark("B->C", up=False)
    assert net.load == dict.fromkeys(LONG, 90)
    assert "Request y is broken" in net.site.journal.alarms[Trouble.BOOKING].text
    net.release("z")
    assert net.load == dict.fromkeys(LONG, 80) and Trouble.BOOKING not in net.site.journal.alarms


def test_a_request_that_cannot_be_stored_holds_nothing(ring, monkeypatch):
    net = ring()

    def full(*_):
        raise StorageError("the disk is full")

    with monkeypatch.context() as patch, pytest.raises(StorageError):
        patch.setattr(on_demand, "write", full)
        net.ask("x", 90)
    assert not net.view.on_demand.calls and not net.load
    net.ask("y", 85)
    assert [size for size, _ in net.lsps] == [85] and set(net.load.values()) == {85}


@pytest.mark.parametrize("strategy", ["One-Step", "Threshold", "Optimal"])
def test_it_resizes_as_overlay_does_on_the_same_events(ring, strategy, monkeypatch):
    rates = SetupRates(0.05, 0.01, 0.4)
    monkeypatch.setattr(History, "rates", lambda *_: rates)
    net, draw = ring(rules(strategy)), random.Random(3)
    net.lay(RING.replace("100", "10000"))
    network = read_network(net.site.folder / "network.yaml")
    ends = network.node_index["A"], network.node_index["C"]
    times = sorted(draw.sample(range(0, 1600, 2), 60))
    requests = [TimedRequest(at, *ends, 10, 2 * draw.randrange(60) + 1) for at in times]
    run = simulate(network, requests, Strategy(strategy.lower()), SetupCosts(), rates)

    events = [(x.time, at, x.mbps) for at, x in enumerate(requests)]
    events += [(x.time + x.duration, at, None) for at, x in enumerate(requests)]
    changes = []
    for time, at, mbps in sorted(events):
        before = net.lsps
        net.ask(str(at), mbps) if mbps else net.release(str(at))
        if net.lsps != before:
            changes.append((time, sum(size for size, _ in net.lsps)))
    assert len(changes) > 3
    assert changes == [(time, change.mbps) for time, change in run.actions]


def test_optimal_falls_back_openly_and_holds_up_no_step(ring, monkeypatch):
    net = ring(rules("Optimal"))
    assert "expected cost" in net.ask("small", 0.1).decisions[0].text
    net.ask("x", 40, duration_s=60)
    net.ask("y", 0.1)
    solving, decide = threading.Event(), adviser.decide

    def slow(terms, *more):
        assert terms.strategy is not Strategy.OPTIMAL or solving.wait(60)
        return decide(terms, *more)

    monkeypatch.setattr(adviser, "decide", slow)
    net.wait(seconds=60)
    assert "x" in net.view.on_demand.calls
    net.wait(seconds=5)
    solving.set()
    assert "x" not in net.view.on_demand.calls and net.dispatch.adviser.fallbacks == 1
    for number in range(50):
        last = net.ask(str(number), 0.1, flow=("C", "A", "BE")).decisions[0]
    assert "past its limit" in last.text and "One-Step" in last.text


def test_rates_come_from_the_history_and_outlast_a_restart(ring):
    net = ring(rules("Threshold"))
    for number in range(6):
        net.ask(str(number), 1, duration_s=20)
        net.wait(seconds=50)
    net.site.restart()
    (history,) = net.view.on_demand.histories.values()
    assert history.rates(1) == SetupRates(1 / 50, 1 / 20, 1)
    assert History().rates(1).arrival == pytest.approx(1 / timedelta(hours=1).seconds, rel=0.01)
