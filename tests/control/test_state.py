"""What survives a new policy, a new plan, a restart and a discarded step."""

import json

import numpy as np
import pytest

from tests.control.bench import ALWAYS, Bench, planned, random_site, two_way
from trunkline.control.reactor import Reactor
from trunkline.errors import InputError
from trunkline.formats.plan_file import plan_chunks
from trunkline.formats.plan_reader import parse_plan

POLICY = f"""{ALWAYS}
If OA=EF then Allocate max 60%
If classLoad > 90% then Increase Allocation by 10%
If linkLoad > 30% then Alert "busy", Redimension
Set HoldDown 20min"""
SITE = random_site(3, ("EF", "BE"))


@pytest.fixture
def bench():
    bench = Bench(*SITE, POLICY)
    bench.rates *= np.random.default_rng(0).lognormal(0.2, 0.5, len(bench.rates))
    return bench


def state(reactor):
    return reactor.routing.share.tolist(), reactor.allocation.tolist()


def test_a_restart_from_the_plan_file_moves_and_repeats_nothing(bench):
    assert len({action.kind for action in bench.step()}) == 4
    before, saved = state(bench.reactor), bench.reactor.saved()
    original = bench.reactor
    plan = parse_plan(b"".join(plan_chunks(planned(*SITE, POLICY))), "plan.json")
    bench.network, bench.plan, bench.reactor = plan.network, plan.periods[0], Reactor(plan.network)
    bench.install(POLICY)
    assert state(bench.reactor) != before
    bench.reactor.restore(saved)
    assert (state(bench.reactor), bench.reactor.saved()) == (before, saved)
    measured = bench.measure()
    expected = [action.text for action in original.step(measured)]
    assert [action.text for action in bench.reactor.step(measured)] == expected


def test_nothing_is_saved_of_what_follows_the_plan(bench):
    saved = json.loads(bench.reactor.saved())
    assert (saved["format"], saved["splits"], saved["allocations"]) == (1, {}, [])


def test_the_state_of_another_plan_moves_nothing(bench):
    bench.step()
    other = Bench(SITE[0], SITE[1][1:], POLICY)
    other.reactor.restore(bench.reactor.saved())
    assert other.as_planned()
    other.rates *= 2
    assert other.when("redimension", 7) == [7]


def test_damaged_state_is_refused_and_changes_nothing(bench):
    fresh = bench.reactor.copy()
    bench.step()
    good, before = json.loads(bench.reactor.saved()), fresh.saved()
    damaged = [{**good, key: [[1]]} for key in good if key != "configuration"]
    damaged += [{**good, "format": 2}, {**good, "splits": dict.fromkeys(good["splits"], 0.9)}, []]
    for content in [b"", b"\xff", *(json.dumps(one).encode() for one in damaged)]:
        with pytest.raises(InputError, match="the controllers' state"):
            fresh.restore(content)
        assert fresh.saved() == before


def test_a_step_on_a_copy_leaves_the_original_alone(bench):
    before, measured = bench.reactor.saved(), bench.measure()
    tried = [action.text for action in bench.reactor.copy().step(measured)]
    assert bench.reactor.saved() == before
    assert tried == [action.text for action in bench.reactor.step(measured)] != []


def test_a_new_policy_keeps_what_its_rules_still_govern(bench):
    bench.step()
    before = state(bench.reactor)
    bench.install(POLICY + '\nIf linkLoad > 500% then Alert "new"')
    assert state(bench.reactor) == before
    assert bench.when("rebalance", 3) == []
    bench.install("Set HoldDown 1min")
    assert bench.as_planned()
    assert bench.reactor.allocation == pytest.approx(bench.plan.links.class_max)


def test_timers_run_while_paused_and_follow_a_link_into_another_network():
    text = 'If linkLoad > 80% for 15min then Alert "hot"'
    bench = Bench(two_way("BC"), [("BE", "B", "C", 90)], text)
    for _ in range(2):
        bench.reactor.observe(bench.measure())
    larger = Bench(two_way("AB BC"), [("BE", "B", "C", 90), ("BE", "A", "B", 90)], text)
    larger.reactor, larger.now = bench.reactor, bench.now
    larger.install(text)
    alerts = [[action.text for action in larger.step()] for _ in range(4)]
    assert alerts == [[], ["hot: B->C is at 90%."], [], ["hot: A->B is at 90%."]]
