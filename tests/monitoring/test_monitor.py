from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import nan
from pydantic import ValidationError

from tests.monitoring.line import (
    CONFIGURATION,
    DIRECT,
    NETWORK,
    THROUGH_B,
    at,
    monitor_of,
    network_of,
)
from trunkline.errors import InputError
from trunkline.monitoring.health import State
from trunkline.monitoring.hub import Hub
from trunkline.monitoring.pushed import MAX_ROWS, Push
from trunkline.monitoring.readings import Kind, Readings, Source


@pytest.fixture
def monitor():
    return monitor_of(since=at(0))


def links(*rates):
    pairs = zip(NETWORK.links, rates, strict=False)
    return [{"link": link.id, "rate_mbps": mbps} for link, mbps in pairs if mbps is not None]


def trunks(*rates):
    pairs = zip([("B", "BE"), ("C", "ef"), ("C", "BE")], rates, strict=False)
    return [{"from": "A", "to": to, "class": of, "rate_mbps": mbps} for (to, of), mbps in pairs]


def push(monitor, seconds, **body):
    return monitor.push(Push.model_validate(body), at(seconds))


def measured(monitor, seconds, routing=THROUGH_B):
    return monitor.measurements(NETWORK, CONFIGURATION, routing, at(seconds))


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0.02, atol=1e-6)


def test_trunks_give_links_and_classes_until_they_are_stale(monitor):
    push(monitor, 60, trunks=trunks(10, 20, 40))
    found = measured(monitor, 60)
    close(found.link_mbps, [50, 40, 20, 0])
    close(found.class_mbps, [[0, 0, 20, 0], [50, 40, 0, 0]])
    assert not found.trunk_estimated.any()
    assert set(found.link_since) == {at(30).timestamp()}
    close(measured(monitor, 70, DIRECT).link_mbps, [10, 0, 60, 0])
    stale = measured(monitor, 181, DIRECT)
    for rates in (stale.link_mbps, stale.class_mbps, stale.trunk_mbps, stale.link_since):
        assert np.isnan(rates).all()
    total, [shown] = monitor.view(Kind.TRUNKS, at(181), offset=1, limit=1)
    assert (total, shown.value, shown.age_s, shown.stale) == (3, 20, 121, True)
    assert monitor.health(at(181))[0].state is State.SILENT


def test_a_missing_trunk_is_not_taken_for_zero(monitor):
    push(monitor, 60, trunks=trunks(10, 20))
    close(measured(monitor, 60).link_mbps, [nan, nan, 20, 0])


def test_counters_give_estimates_and_classes(monitor):
    push(monitor, 60, links=links(450, 300))
    found = measured(monitor, 60)
    close(found.trunk_mbps, [150, nan, 300])
    assert found.trunk_estimated.tolist() == [True, False, True]
    close(found.class_mbps, [[0, 0, nan, nan], [450, 300, nan, nan]])


def test_class_counters_split_a_link_and_add_up_to_one(monitor):
    monitor.follow(NETWORK, CONFIGURATION, DIRECT, at(1))
    push(monitor, 40, links=links(None, None, 500))
    close(measured(monitor, 40, DIRECT).class_mbps[:, 2], [100, 400])
    rows = [
        {"link": link, "class": of, "rate_mbps": 300}
        for link, of in [("A->C", "EF"), ("A->B", "BE")]
    ]
    push(monitor, 60, classes=rows)
    found = measured(monitor, 60, DIRECT)
    close(found.class_mbps[:, 2], [300, 200])
    close(found.trunk_mbps, [300, 300, 200])
    close(found.link_mbps, [300, nan, 500, nan])


@pytest.mark.parametrize(
    ("end", "counters"),
    [(100, (550, 400, 100)), (110, (416.7, 266.7, 233.3)), (130, (150, 0, 500))],
)
def test_counters_are_explained_by_the_routing_that_they_counted(monitor, end, counters):
    monitor.follow(NETWORK, CONFIGURATION, DIRECT, at(100))
    push(monitor, end, links=links(*counters))
    found = measured(monitor, 130, DIRECT)
    close(found.trunk_mbps, [150, 100, 400])
    assert found.link_since[0] == at(end - 30).timestamp()


def test_counters_under_an_unknown_routing_explain_nothing(monitor):
    push(monitor, 10, links=links(450, 300, 60))
    assert np.isnan(measured(monitor, 10).trunk_mbps).all()
    push(monitor, 100, links=links(450, 300, 60))
    found = measured(monitor, 100, DIRECT)
    assert np.isnan(found.trunk_mbps).all()
    close(found.link_mbps, [450, 300, 60, nan])


def test_a_link_that_is_down_does_not_zero_its_trunks(monitor):
    status = [{"link": "A->C", "status": "down"}, {"link": "A->B", "status": "unknown"}]
    push(monitor, 60, links=links(450, 300, 0), status=status)
    close(measured(monitor, 60).trunk_mbps, [150, nan, 300])
    assert monitor.link_status(at(60)) == {"A->C": False}
    assert monitor.link_status(at(200)) == {}


def test_a_push_names_what_it_ignores_and_refuses_the_future(monitor):
    stranger = {"from": "A", "to": "Q\x1b", "rate_mbps": 1}
    receipt = push(monitor, 60, links=links(5, 2001, 1e308), trunks=[stranger])
    assert receipt.accepted == 1
    assert list(map(str, receipt.ignored)) == [
        "2 of links ignored, more than twice the capacity: 'B->C', 'A->C'",
        "1 of trunks ignored, unknown egress node: 'Q\\x1b'",
    ]
    with pytest.raises(InputError, match="10 s in the future"):
        push(monitor, 60, links=links(7), time=at(70).isoformat())
    assert push(monitor, 60, links=links(7), time=at(59).isoformat()).late == 1
    assert measured(monitor, 60).link_mbps[0] == 5


@pytest.mark.parametrize(
    "body",
    [
        *({"links": links(rate)} for rate in (-1, nan, "5", True)),
        {"links": links(1) * (MAX_ROWS + 1)},
        {"links": [{}] * 1000},
        {"time": "2030-01-01T00:00:00"},
        {"link": []},
        {"trunks": [{**trunks(1)[0], "clas": "EF"}]},
    ],
)
def test_bad_bodies_are_refused_briefly(body):
    with pytest.raises(ValidationError) as refusal:
        Push.model_validate(body)
    assert refusal.value.error_count() <= 2


def test_after_our_clock_is_set_back_old_readings_give_way(monitor):
    push(monitor, 60, links=links(1, 2))
    push(monitor, -3600, links=links(3))
    close(measured(monitor, -3600).link_mbps, [3, nan, nan, nan])


def reading(source, link, value, end, kind=Kind.LINKS):
    return [Readings(source, kind, [[link]], np.array([float(value)]), end - 1, end)]


@given(
    st.lists(
        st.tuples(st.sampled_from(Source), st.sampled_from(["A->B", "A->C"]), st.integers(0, 300)),
        unique_by=lambda row: row[2],
    )
)
def test_the_choice_depends_on_no_order_of_arrival(rows):
    hub = Hub(timedelta(seconds=120))
    hub.use(NETWORK, ("BE",))
    batches = [reading(source, link, end, at(end).timestamp()) for source, link, end in rows]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda batch: hub.record(batch, at(300)), batches))
    expected = {}
    for source, link, end in sorted(
        rows, key=lambda row: (-list(Source).index(row[0]) if row[2] >= 180 else -9, row[2])
    ):
        expected[link] = source, end, end < 180
    shown = hub.snapshot.view(Kind.LINKS, at(300), 0, 9)[1]
    assert {one.names["link"]: (one.source, one.value, one.stale) for one in shown} == expected


def test_down_at_either_end_is_down_and_readings_follow_their_names():
    hub, end = Hub(timedelta(seconds=120)), at(0).timestamp()
    hub.use(NETWORK, ("BE",))
    for source, up in zip(Source, (1, 0, nan, nan, 1), strict=True):
        hub.record(reading(source, "A->C", up, end, Kind.STATUS), at(0))
    hub.record(reading(Source.PUSH, "A->B", 1, end, Kind.STATUS), at(0))
    [shown] = hub.use(network_of("A->C", "C->D"), ("BE",)).view(Kind.STATUS, at(0), 0, 9)[1]
    assert (shown.names, shown.value, shown.source) == ({"link": "A->C"}, 0, Source.SNMP_FAR_END)
