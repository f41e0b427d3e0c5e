"""The Open vSwitch driver against real switches, judged by the packets on the wire."""

import ctypes
import os
import random
import signal
import socket
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from ipaddress import ip_network

import pytest

from lab.network import HOST_MAC, Lab
from lab.system import NAMESPACES, run, socket_in, wait_for
from lab.taps import Taps
from lab.traffic import Stream
from tests.debian_packages import require_debian_packages
from trunkline.routers.driver import Change, DeviceError, Report, State
from trunkline.routers.intent import Intent, Lsp, PrefixRoute, Queue, Share, Split, Tunnel
from trunkline.routers.ovs.driver import ovs_drivers
from trunkline.routers.ovs.settings import OvsSettings

pytestmark = pytest.mark.lab

DIAMOND = """
nodes:
  - {name: A, prefixes: [10.1.0.0/16]}
  - {name: B, prefixes: [10.4.2.0/24]}
  - {name: C, prefixes: [10.3.0.0/16]}
  - {name: D, prefixes: [10.4.0.0/16, "2001:db8:d::/48"]}
links:
  - {from: A, to: B, capacity: 4M}
  - {from: A, to: C, capacity: 4M}
  - {from: B, to: D, capacity: 4M}
  - {from: C, to: D, capacity: 4M}
"""
BE, EF = Tunnel("A", "D", "BE"), Tunnel("A", "D", "EF")
VIA_B, VIA_C = ("A->B", "B->D"), ("A->C", "C->D")


def lsp(name, via, label, tunnel=BE, mbps=1.0):
    links = (f"A->{via}", f"{via}->D")
    return Lsp(name, tunnel, links, ("A", via, "D"), mbps, labels=(label, label + 1000))


UPPER, LOWER, VOICE = lsp("upper", "B", 16), lsp("lower", "C", 17), lsp("voice", "C", 18, EF)
QUEUES = Queue("EF", 0, 1.0, 1.2, 10_000), Queue("BE", 1, 3.0, 4.0, 20_000)


def only(one, backup=None):
    return Split(one.tunnel, (Share(one, 1.0, backup),))


def divided(fraction):
    return Split(BE, (Share(UPPER, fraction), Share(LOWER, 1 - fraction)))


class Bench:
    def __init__(self, lab, timeout="60s", **switch):
        self.lab, self.a = lab, lab.switches["A"]
        switches = {
            node: {
                "bridge": "br0",
                "run_directory": str(one.folder),
                "namespace": one.namespace,
                "edge_ports": {"edge": {"next_hop_mac": HOST_MAC}},
                **switch,
            }
            for node, one in lab.switches.items()
        }
        settings = OvsSettings.model_validate({"timeout": timeout, "switches": switches})
        self.drivers = ovs_drivers(settings)
        self.want()

    def want(self, *splits, spare=(), queues=None):
        lsps = {one.name: one for one in spare}
        lsps |= {name: one for split in splits for name, one in split.lsps.items()}
        self.intents = {
            node: Intent(
                self.lab.network,
                node,
                {name: one for name, one in lsps.items() if node in one.nodes},
                {split.tunnel: split for split in splits if node == "A"},
                (queues or {}) if node == "A" else {},
            )
            for node in self.drivers
        }

    def read(self, node="A"):
        return self.drivers[node].read(self.intents[node], {})

    def counters(self):
        return self.drivers["A"].counters(self.intents["A"])

    def mend(self, node="A"):
        intent, found = self.intents[node], self.read(node)
        change = Change(
            tuple(intent.lsps[name] for name in found.outdated_lsps),
            tuple(intent.splits[tunnel] for tunnel in found.outdated_splits),
            tuple(found.outdated_queues),
            tuple(found.splits.keys() - intent.splits.keys()),
            tuple(found.lsps.keys() - intent.lsps.keys()),
        )
        return self.drivers[node].apply(intent, change)

    def install(self, *splits, **more):
        self.want(*splits, **more)
        for node in "DCBA":
            assert self.mend(node) == {}
            found = self.read(node)
            assert not (found.outdated_lsps or found.outdated_splits or found.outdated_queues)
            states = {name: standing.state for name, standing in found.lsps.items()}
            assert states == dict.fromkeys(self.intents[node].lsps, State.INSTALLED)

    def paths(self, count=20, **options):
        # The datapath's cache follows a change a moment later.
        control = f"{self.a.folder}/ovs-vswitchd.{self.a.process.pid}.ctl"
        self.a.run("ovs-appctl", "-t", control, "revalidator/wait")
        with Taps(self.lab) as taps:
            stream = Stream(self.lab, "A", "D", count=count, size=100, **options).complete()
            return Counter(taps.paths(stream).values())

    def held(self):
        return sorted(self.a.ofctl("dump-flows", "--no-stats").splitlines()), sorted(
            self.a.ofctl("dump-groups").splitlines()[1:]
        )

    def tc(self, kind, verb, *words):
        return self.a.run("tc", kind, verb, "dev", self.lab.ends["A->B"][0].interface, *words)


@pytest.fixture
def bench(tmp_path):
    require_debian_packages("iproute2", "ethtool", "openvswitch-switch")
    if os.geteuid():
        pytest.skip("needs root")
    (tmp_path / "network.yaml").write_text(DIAMOND)
    with Lab(tmp_path / "network.yaml") as lab:
        yield Bench(lab)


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


def test_random_intents_read_back_and_leave_nothing_behind(bench):
    rng = random.Random(10)
    names = ["x,actions=drop\nflow delete", "$(reboot) `#\\'\"", "-h", "Zürich\0\udc80", "a" * 300]
    for _ in range(5):
        splits, labels = [], iter(rng.sample(range(16, 1000), 40))
        for tunnel in rng.sample([BE, EF, *(BE._replace(name=name) for name in names)], 3):
            lsps = [
                lsp(
                    f"{name}{(label := next(labels))}",
                    rng.choice("BC"),
                    label,
                    tunnel,
                    rng.random(),
                )
                for name in names
            ]
            weights = [rng.random() ** 6 for _ in range(rng.randint(1, 3))]
            shares = [
                Share(one, weight / sum(weights), rng.choice([None, lsps[3]]))
                for one, weight in zip(lsps, weights, strict=False)
            ]
            nets = [
                (rng.getrandbits(32), rng.choice([0, 9, 32])),
                (0xFFFF << 32 | 7, 128),
                ("::", 0),
            ]
            routes = [
                PrefixRoute(str(ip_network(net, strict=False)), tuple(lsps[rng.randint(3, 5) :]))
                for net in nets
            ]
            splits.append(Split(tunnel, tuple(shares), tuple(routes), rng.random()))
        queues = [
            Queue(c, rng.randint(0, 9), *[10 ** rng.uniform(-4, 5)] * 2, 5000)
            for c in ("EF", "AF1", "BE")
        ]
        bench.install(*splits, queues={"A->B": tuple(rng.sample(queues, 2))})
        for split in splits:
            wanted = dict.fromkeys(split.lsps, 0) | {s.lsp.name: s.fraction for s in split.shares}
            assert bench.read().splits[split.tunnel] == pytest.approx(wanted, abs=1 / 256)
        before, intent = bench.held(), bench.intents["A"]
        again = Change(tuple(intent.lsps.values()), tuple(splits), ("A->B",))
        assert bench.drivers["A"].apply(intent, again) == {}
        assert bench.held() == before
    bench.install()
    assert bench.held() == ([], [])
    assert "htb" not in bench.tc("qdisc", "show")
    assert all(bench.read(node) == Report() for node in "ABCD")


def test_what_others_made_survives(bench):
    bench.a.ofctl("add-group", "group_id=0x746c0000,type=all,bucket=output:1")
    bench.a.ofctl("add-flow", "table=9,idle_timeout=900,actions=note:00.01,group:0x746c0000")
    bench.lab.switches["B"].ofctl("add-flow", "priority=5,mpls,mpls_label=16,actions=drop")
    bench.tc("qdisc", "add", "root", "handle", "1:", "htb")
    theirs = bench.held(), bench.tc("qdisc", "show")
    bench.install(only(LOWER))
    assert bench.paths() == {VIA_C: 20}

    bench.want(only(LOWER), spare=[UPPER], queues={"A->B": QUEUES})
    assert "somebody else's flow" in bench.mend("B")["upper"]
    assert "somebody else's qdisc" in bench.mend()["A->B"]
    bench.a.ofctl("add-flow", "table=8,actions=group:0x746c0001")
    bench.want()
    refusals = bench.mend()
    assert "others use our group" in refusals[BE]
    assert "still uses it" in refusals["lower"]
    bench.a.ofctl("del-flows", "table=8")
    bench.install()
    assert (bench.held(), bench.tc("qdisc", "show")) == theirs

    port = bench.a.run("ovs-vsctl", "get", "interface", "edge", "ofport").strip()
    for flow, cause in (
        (f"priority=30001,reg15=0,in_port={port}", "flow"),
        ("table=200,ip", "table"),
    ):
        bench.a.ofctl("add-flow", f"{flow},actions=drop")
        bench.want(only(LOWER))
        assert cause in bench.mend()[BE]
        assert any(line.endswith("actions=drop") for line in bench.held()[0])
        bench.a.ofctl("del-flows", "--strict", flow)


def test_drift_a_restart_and_a_hang_are_noticed(bench):
    bench.install(divided(0.5), only(VOICE), queues={"A->B": QUEUES})
    whole = bench.held()[0]
    for damage in (
        lambda: bench.a.ofctl("del-flows", "table=200"),
        lambda: bench.a.ofctl("mod-flows", "table=205,actions=drop"),
        lambda: bench.a.ofctl(
            "insert-buckets",
            "group_id=0x746c0000,command_bucket_id=first,bucket=bucket_id:99,actions=drop",
        ),
        lambda: bench.tc("filter", "delete", "parent", "746c:", "pref", "6"),
        lambda: bench.tc("class", "change", "classid", "746c:15", "htb", "rate", "8kbit"),
        bench.a.restart,
    ):
        sound = bench.read()
        damage()
        assert bench.read() != sound
        assert bench.mend() == {}
        assert bench.read() == sound
    assert len(bench.held()[0]) == len(whole)
    assert bench.paths(dscp=46) == {VIA_C: 20}

    hasty = Bench(bench.lab, timeout="1s")
    bench.a.process.send_signal(signal.SIGSTOP)
    with pytest.raises(DeviceError, match="did not finish within 1 s"):
        hasty.read()
    bench.a.stop()
    with pytest.raises(DeviceError, match=r"br0\.mgmt"):
        bench.read()


def test_what_cannot_be_done_is_refused_and_the_old_split_stays(bench):
    bench.install(only(UPPER))
    before, driver = bench.held(), bench.drivers["A"]
    for bad, cause in (
        (replace(LOWER, labels=()), "lacks a label"),
        (replace(LOWER, links=("A->Z", "Z->D")), "has no interface"),
        (replace(LOWER, name="x" * 70_000), "bytes of a note"),
        (replace(LOWER, tunnel=BE._replace(traffic_class="GOLD")), "no standard DSCP"),
    ):
        refusals = driver.apply(bench.intents["A"], Change((bad,), (only(bad),)))
        assert cause in refusals[bad.name]
        assert bad.tunnel in refusals
    assert bench.held() == before
    twin = Change((replace(UPPER, name="twin"),))
    assert "still that of 'upper'" in bench.drivers["B"].apply(bench.intents["B"], twin)["twin"]
    mistyped = Bench(bench.lab, edge_ports={"egde": {}})
    mistyped.want(only(UPPER))
    assert "no port that edge_ports names" in mistyped.mend()[BE]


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


def test_a_switch_is_programmed_over_tcp_and_gets_no_queues(bench):
    bench.install(spare=[UPPER])
    bench.want(only(UPPER))
    bench.a.run("ip", "link", "set", "lo", "up")
    bench.a.run("ovs-vsctl", "set-controller", "br0", "ptcp:6653:127.0.0.1")
    switch = {"target": "tcp:127.0.0.1:6653", "edge_ports": {"edge": {}}}
    bench.drivers |= ovs_drivers(OvsSettings.model_validate({"switches": {"A": switch}}))
    news = threading.Event()

    def program():
        with (NAMESPACES / bench.a.namespace).open() as namespace:
            assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0
        bench.drivers["A"].watch(news.set)
        assert news.wait(30)
        assert bench.mend() == {}

    try:
        with ThreadPoolExecutor(1) as thread:
            thread.submit(program).result()
    finally:
        bench.drivers["A"].close()
    assert not bench.drivers["A"].abilities.queues
    assert bench.paths() == {VIA_B: 20}
