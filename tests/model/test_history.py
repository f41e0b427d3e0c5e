from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from trunkline.model.calendar import Calendar, Stretch
from trunkline.model.forecast import forecast_from_history
from trunkline.model.history import BUDGET_BYTES, SPAN_S, Bucket, History
from trunkline.model.network import Network, Node
from trunkline.model.rates import NO_DEMANDS
from trunkline.model.trunk_keys import keys_of

MONDAY = datetime(2027, 1, 4, tzinfo=UTC)
AB, BA, AC = ("A", "B", "BE"), ("B", "A", "EF"), ("A", "C", "BE")


def add(history, minute, rates):
    time = MONDAY + timedelta(minutes=minute)
    return history.add(time, tuple(rates), np.array([*rates.values()], float))


def contents(buckets):
    return [
        (
            (x.start_s - MONDAY.timestamp()) / 60,
            dict(zip(x.trunk_keys(), x.mbps.tolist(), strict=True)),
        )
        for x in buckets
    ]


def test_a_bucket_is_the_mean_of_what_is_known_by_name():
    history = History()
    assert add(history, 0, {AB: 10, BA: np.nan}) is None
    assert add(history, 4, {AC: 5, BA: 8, AB: 20}) is None
    closed = add(history, 5, {AB: 1})
    assert contents([closed]) == [(0, {AB: 15, BA: 8, AC: 5})]
    assert contents(history.buckets())[1:] == [(5, {AB: 1})]


def test_late_samples_are_dropped_and_a_clock_set_back_is_followed():
    history = History()
    for minute, rate in [(0, 1), (5, 2), (4, 99), (600, 99), (605, 99), (10, 3)]:
        add(history, minute, {AB: rate})
    assert contents(history.buckets()) == [(0, {AB: 1}), (5, {AB: 2}), (10, {AB: 3})]


def test_the_span_and_the_budget_both_bound_it():
    by_span, by_budget = History(span_s=3600), History(budget_bytes=500)
    for minute in range(0, 3000, 5):
        add(by_span, minute, {AB: minute})
        add(by_budget, minute, {AB: minute})
    assert [start for start, _ in contents(by_span.closed)] == list(range(2935, 2995, 5))
    assert 400 < sum(bucket.size for bucket in by_budget.closed) <= 500
    assert contents(by_budget.closed)[-1][0] == 2880


def test_a_week_of_100_000_trunks_fits_the_budget():
    keys = tuple((f"router-{n // 316}", f"router-{n % 316}", "BE") for n in range(100_000))
    history = History()
    history.add(MONDAY, keys, np.ones(len(keys)))
    (bucket,) = history.buckets()
    assert bucket.width_s == 1200
    assert len(bucket.record()) * SPAN_S / bucket.width_s <= BUDGET_BYTES


def test_records_restore_the_history_and_damage_is_noticed():
    history = History()
    closed = [add(history, minute, {AB: minute, BA: 0.5}) for minute in (0, 5, 10)]
    records = [bucket.record() for bucket in closed if bucket]
    restored = History(map(Bucket.from_record, records))
    add(restored, 7, {AB: 99})
    assert contents(restored.buckets()) == [(0, {AB: 0, BA: 0.5}), (5, {AB: 5, BA: 0.5})]
    for damaged in (b"", records[0][:-1], records[0][:20] + b"?" + records[0][21:]):
        with pytest.raises(ValueError, match="damaged"):
            Bucket.from_record(damaged)
    with pytest.raises(ValueError, match="format 2"):
        Bucket.from_record(b"\2" + records[0][1:])


@pytest.mark.parametrize("percentile", [0, 50, 95, 100])
def test_the_forecast_is_numpys_percentile_in_each_period(percentile):
    network = Network(tuple(map(Node, "ABC")), ())
    calendar = Calendar(week=(Stretch(0, "default"), Stretch(480, "day"), Stretch(1080, "default")))
    random, keys = np.random.default_rng(percentile), [AB, BA, AC, ("A", "gone", "BE")]
    minutes = np.arange(0, 1440, 5)
    rates = random.uniform(1, 100, (len(minutes), len(keys)))
    rates[random.random(rates.shape) < 0.3] = np.nan
    history = History()
    for minute, row in zip(minutes.tolist(), rates, strict=True):
        add(history, minute, {keys[at]: row[at] for at in random.permutation(4) if row[at] > 0})
    demands = forecast_from_history(network, NO_DEMANDS, calendar, history.buckets(), percentile)
    is_day = (minutes >= 480) & (minutes < 1080)
    for period, chosen in (("day", is_day), ("default", ~is_day)):
        trunks = demands.trunks_in(period)
        expected = np.nanpercentile(rates[chosen, :3], percentile, axis=0)
        found = dict(zip(keys_of(network, trunks), trunks.bandwidth_mbps, strict=True))
        assert found == pytest.approx(dict(zip(keys[:3], expected, strict=True)), rel=1e-6)
