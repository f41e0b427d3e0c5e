"""`for`, Alert and Redimension, on one link."""

from dataclasses import replace
from datetime import timedelta

import pytest

from tests.control.bench import Bench, two_way


def watched(text, mbps=90):
    bench = Bench(two_way("AB"), [("BE", "A", "B", 50), ("BE", "B", "A", 50)], text)
    bench.rates[0] = mbps
    return bench


LASTING = 'If linkLoad > 80% for 10min then Alert "hot"'


def test_for_waits_and_an_episode_alerts_once():
    bench = watched(LASTING)
    assert bench.when("alert", 10) == [3]
    bench.step(blind=True)
    assert bench.when("alert", 10) == []
    bench.rates[0] = 50
    bench.step()
    bench.rates[0] = 95
    assert [action.text for _ in range(9) for action in bench.step()] == ["hot: A->B is at 95%."]


def test_for_is_timed_on_each_link():
    bench = watched(LASTING)
    for _ in range(6):
        assert bench.step() == []
        bench.rates = bench.rates[::-1]


@pytest.mark.parametrize("outage", ["stale", "silent"])
def test_a_gap_restarts_the_wait(outage):
    bench = watched(LASTING)
    assert bench.when("alert", 2) == []
    if outage == "stale":
        assert bench.step(blind=True) == []
    else:
        bench.now += timedelta(hours=2)
    assert bench.when("alert", 5) == [3]


def test_one_measurement_does_not_last_by_being_repeated():
    bench = watched(LASTING)
    first = bench.measure()
    for minutes in range(30):
        assert not bench.reactor.step(replace(first, time=first.time + timedelta(minutes=minutes)))


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1.0])
@pytest.mark.parametrize("test", ["linkLoad < 10%", "not linkLoad < 99%", "classLoad < 10%"])
def test_an_unknown_rate_triggers_nothing(test, value):
    assert watched(f'If {test} then Alert "x", Redimension', value).step() == []


def test_each_comparison_has_its_own_wait():
    text = 'If linkLoad > 95% or linkLoad > 80% for 20min and Link=A->B then Alert "x"'
    assert watched(text).when("alert", 9) == [5]
    assert watched(text, 96).when("alert", 9) == [1]


def test_hold_down_spaces_the_alerts_of_a_flapping_link():
    bench, minutes = watched('If linkLoad > 80% then Alert "x"'), []
    for minute in range(14):
        bench.rates[0] = 70 if minute % 2 else 90
        minutes += [minute] * len(bench.step(minutes=1))
    assert minutes == [0, 6, 12]


def test_redimension_is_limited_also_across_plans_and_a_clock_set_back():
    text = "If linkLoad > 80% then Redimension"
    bench = watched(text)
    assert bench.when("redimension", 8) == [1, 7]
    bench.install(text)
    assert bench.when("redimension", 6) == [5]
    bench.now -= timedelta(days=1)
    assert bench.when("redimension", 8) == [7]


def test_a_link_that_the_network_lacks_is_reported_once():
    bench = watched('Rule typo: If Link=A-Z and linkLoad > 80% then Alert "x"')
    (action,) = bench.step() + bench.step()
    assert action.rule == "typo" and "Z" in action.text
