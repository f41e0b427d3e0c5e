"""What the Open vSwitch driver sets up, judged by the packets on the wire."""

import socket
import threading
from dataclasses import replace

import pytest

from lab.system import run, socket_in, wait_for
from lab.taps import Taps
from lab.traffic import Stream
from tests.lab.ovs_bench import (
    BE,
    EF,
    LOWER,
    QUEUES,
    UPPER,
    VIA_B,
    VIA_C,
    VOICE,
    divided,
    lsp,
    only,
)
from trunkline.routers.intent import PrefixRoute

pytestmark = pytest.mark.lab


def test_packets_follow_the_lsp_of_their_destination_class_and_source(bench):
    gold = lsp("gold", "C", 19)
    routes = PrefixRoute("192.0.2.64/26", ()), PrefixRoute("192.0.2.0/24", (gold,))
    bench.install(replace(only(UPPER), prefixes=routes), only(VOICE))
    with Taps(bench.lab) as taps:
        hops = taps.hops(Stream(bench.lab, "A", "D", count=1, dscp=46).complete())[0]
    seen = [(hop.link, hop.seen.labels, hop.seen.traffic_class, hop.seen.dscp) for hop in hops]
    assert seen == [("A->C", (18,), 5, 46), ("C->D", (1018,), 5, 46)]
    assert bench.paths() == bench.paths(dscp=10) == {VIA_B: 20}
    assert bench.paths(sources=["192.0.2.1"]) == {VIA_C: 20}
    assert bench.paths(sources=["192.0.2.65"]) == {VIA_B: 20}
    assert bench.read().splits == {BE: {"upper": 1, "gold": 0}, EF: {"voice": 1}}

    # B's prefix lies within D's and has no tunnel, so its traffic is for others' flows.
    bench.a.ofctl("add-flow", "priority=1,ip,actions=drop")
    with Taps(bench.lab) as taps:
        assert taps.hops(Stream(bench.lab, "A", "B", count=5).complete()) == {}
    wait_for(lambda: "n_packets=5," in bench.a.ofctl("dump-flows", "cookie=0/-1"), "their flow")


def test_ipv6_is_carried_and_classified(bench):
    bench.install(only(UPPER), only(VOICE))
    sender, receiver = (bench.lab.hosts[node].namespace for node in "AD")
    for namespace, address in (sender, "2001:db8:d::a"), (receiver, "2001:db8:d::d"):
        run("ip", "-n", namespace, "address", "add", f"{address}/64", "dev", "eth0", "nodad")
    with (
        socket_in(sender, socket.AF_INET6, socket.SOCK_DGRAM) as out,
        socket_in(receiver, socket.AF_INET6, socket.SOCK_DGRAM) as into,
    ):
        into.bind(("2001:db8:d::d", 4000))
        into.settimeout(30)
        out.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_TCLASS, 46 << 2)
        out.sendto(b"hello", ("2001:db8:d::d", 4000))
        assert into.recv(100) == b"hello"
    wait_for(lambda: bench.counters().lsps == {"upper": 0, "voice": 14 + 40 + 8 + 5}, "the count")


def test_flows_divide_by_weight_and_changes_lose_no_packet_and_no_count(bench):
    bench.install(divided(0.53))
    assert bench.read().splits == {BE: {"upper": 136 / 256, "lower": 120 / 256}}
    bench.install(divided(0.8))
    paths = bench.paths(count=2000, flows=2000, mbps=0.8)
    assert paths.total() == 2000
    assert paths[VIA_B] / 2000 == pytest.approx(0.8, abs=0.05)
    with Stream(bench.lab, "A", "D", flows=50, size=100, mbps=0.3) as stream:
        for split in divided(0.1), only(UPPER, LOWER), only(LOWER), divided(0.5):
            bench.install(split, spare=[UPPER, LOWER])
            stream.wait_until_whole()
    assert stream.lost == []
    sent = (2000 + stream.sent) * 114
    wait_for(lambda: bench.counters().tunnels == {BE: sent}, "the tunnel's count")
    assert sum(bench.counters().lsps.values()) == sent
    assert sum(bench.counters().links.values()) == sent // 114 * 118


def test_a_booking_shares_its_trunks_traffic_by_bandwidth(bench):
    booked = lsp("booked", "C", 20, BE._replace(name="b1"))
    bench.install(replace(divided(0.5), mbps=2.0), replace(only(booked), mbps=3.0))
    paths = bench.paths(count=1500, flows=1500, mbps=0.8)
    assert paths[VIA_B] / 1500 == pytest.approx(2 / 5 * 0.5, abs=0.05)
    bench.install(only(UPPER))
    assert bench.paths(flows=20) == {VIA_B: 20}


def test_the_ingress_leaves_a_cut_link_by_itself_and_tells_of_it(bench):
    bench.install(only(UPPER, LOWER))
    news = threading.Event()
    bench.drivers["A"].watch(news.set)
    try:
        assert news.wait(30)
        assert bench.paths() == {VIA_B: 20}
        news.clear()
        with Stream(bench.lab, "A", "D") as stream:
            bench.lab.cut("A->B")
            stream.wait_until_whole()
        assert news.wait(30)
        assert bench.counters().links_up == {"A->B": False, "A->C": True}
        assert bench.paths() == {VIA_C: 20}
        bench.a.stop()
        news.clear()
        bench.a.start()
        assert news.wait(30)
    finally:
        bench.drivers["A"].close()


def test_ef_keeps_its_share_of_a_flooded_link_while_queues_change(bench):
    splits = only(UPPER), only(lsp("voice", "B", 18, EF))
    bench.install(*splits, queues={"A->B": QUEUES})
    with (
        Stream(bench.lab, "A", "D", mbps=8, size=1400) as flood,
        Stream(bench.lab, "A", "D", mbps=0.4, dscp=46) as voice,
    ):
        for rate in 0.8, 1.1, 0.9:
            voice.wait_until_whole()
            changed = QUEUES[0]._replace(rate_mbps=rate, buffer_bytes=round(rate * 60_000))
            bench.install(*splits, queues={"A->B": (changed, QUEUES[1])})
    assert voice.lost == []
    assert len(flood.lost) > 0.2 * flood.sent
    assert "prio 0 rate 900Kbit ceil 1200Kbit" in bench.tc("class", "show")
    assert bench.counters().classes["A->B", "EF"] == voice.sent * 518
