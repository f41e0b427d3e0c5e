"""How the Open vSwitch driver reads, mends and shares a real switch, and what it refuses."""

import random
import signal
import threading
from dataclasses import replace
from ipaddress import ip_network

import pytest

from lab.system import inside
from tests.lab.ovs_bench import (
    BE,
    EF,
    LOWER,
    QUEUES,
    UPPER,
    VIA_B,
    VIA_C,
    VOICE,
    Bench,
    divided,
    lsp,
    only,
)
from trunkline.routers.driver import Change, DeviceError, Report
from trunkline.routers.intent import PrefixRoute, Queue, Share, Split
from trunkline.routers.ovs.driver import ovs_drivers
from trunkline.routers.ovs.settings import OvsSettings

pytestmark = pytest.mark.lab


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
    bench.install(divided(0.5), only(VOICE), queues={"A->B": QUEUES, "A->C": QUEUES[1:]})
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
    for port, cause in ("gone", "Cannot find device"), ("edge root pfifo\nqdisc", "cannot name"):
        network = bench.lab.network
        links = tuple(replace(link, interface=port) for link in network.links)
        moved = replace(
            bench.intents["A"], network=replace(network, links=links), queues={"A->B": QUEUES}
        )
        assert cause in driver.apply(moved, Change(queues=("A->B",)))["A->B"]
    mistyped = Bench(bench.lab, edge_ports={"egde": {}})
    mistyped.want(only(UPPER))
    assert "no port that edge_ports names" in mistyped.mend()[BE]


def test_a_switch_is_programmed_over_tcp_and_gets_no_queues(bench):
    bench.install(spare=[UPPER])
    bench.want(only(UPPER))
    bench.a.run("ip", "link", "set", "lo", "up")
    bench.a.run("ovs-vsctl", "set-controller", "br0", "ptcp:6653:127.0.0.1")
    switch = {"target": "tcp:127.0.0.1:6653", "edge_ports": {"edge": {}}}
    bench.drivers |= ovs_drivers(OvsSettings.model_validate({"switches": {"A": switch}}))
    news = threading.Event()

    def program():
        bench.drivers["A"].watch(news.set)
        assert news.wait(30)
        assert bench.mend() == {}

    try:
        inside(bench.a.namespace, program)
    finally:
        bench.drivers["A"].close()
    assert not bench.drivers["A"].abilities.queues
    assert bench.paths() == {VIA_B: 20}
