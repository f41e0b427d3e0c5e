"""The whole chain: policy files, a real daemon, six Open vSwitch routers, and real packets."""

import os
import re
import signal
import time
from contextlib import contextmanager
from itertools import pairwise

import pytest

from lab.network import Lab
from lab.site import NETWORK, Site
from lab.system import wait_for
from lab.taps import Taps
from lab.traffic import EF, Stream
from tests.debian_packages import require_debian_packages

pytestmark = pytest.mark.lab
ENDS = "London", "Frankfurt"


def links(*nodes):
    return tuple(f"{near}->{far}" for near, far in pairwise(nodes))


NORTH = links("London", "Amsterdam", "Frankfurt")
SOUTH = links("London", "Paris", "Zurich", "Frankfurt")
SCENIC = links("London", "Paris", "Brussels", "Amsterdam", "Frankfurt")
USUAL = """
Rule voice: If OA=EF then SetupLSP London-Amsterdam-Frankfurt 400kbps
If OA=EF then Protect Link, Allocate min 25%
Rule scenic: If OA=BE then SetupLSP London-Paris-Brussels-Amsterdam-Frankfurt 100kbps
If Source=192.0.2.0/24 then UseLSP scenic
Set HoldDown 1s
"""
ALL_NORTH = """
Rule voice: If OA=EF then SetupLSP London-Amsterdam-Frankfurt 400kbps, Allocate min 25%
If OA=BE then Avoid Node Paris, Avoid Node Brussels
"""
ALL_SOUTH = """
Rule voice: If OA=EF then SetupLSP London-Paris-Zurich-Frankfurt 400kbps
If OA=BE then Avoid Node Amsterdam, Avoid Node Brussels
"""
POLICY = "policies/lab.policy"


@pytest.fixture(scope="module")
def running():
    require_debian_packages("iproute2", "ethtool", "openvswitch-switch")
    if os.geteuid():
        pytest.skip("needs root")
    with Lab(NETWORK) as lab:
        site = Site(lab)
        site.write(POLICY, USUAL)
        site.start()
        yield site


@pytest.fixture
def site(running):
    yield running
    print(running.log.read_text()[-20_000:])  # pytest shows it if the test has failed.


@pytest.fixture
def taps(site):
    with Taps(site.lab) as taps:
        yield taps


def use(site, policy):
    if (site.folder / POLICY).read_text() != policy:
        site.change(POLICY, policy)


@contextmanager
def frozen(site):
    site.daemon.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        site.daemon.send_signal(signal.SIGCONT)


def probe(site, count=100, ends=ENDS, **options):
    return Stream(
        site.lab, *ends, count=count, flows=count, size=64, mbps=0.25, **options
    ).complete()


def test_packets_follow_explicit_lsps_by_class_and_by_source(site, taps):
    use(site, USUAL)
    voice, bound = probe(site, dscp=EF), probe(site, sources=["192.0.2.1", "192.0.2.254"])
    assert voice.lost == bound.lost == []
    assert taps.split(voice) == {NORTH: 1}
    assert taps.split(bound) == {SCENIC: 1}
    for stream, bits, dscp in (voice, 5, EF), (bound, 0, 0):
        seen = {hop.seen[1:] for hops in taps.hops(stream).values() for hop in hops}
        assert {(len(labels), *rest) for labels, *rest in seen} == {(1, bits, dscp)}

    # Control: with neither the class nor the source, packets go other ways.
    others = taps.split(probe(site, sources=["192.0.1.255", "192.0.3.0"]))
    assert others[NORTH] < 0.8
    assert others.get(SCENIC, 0) < 0.3


def test_2000_flows_split_as_planned(site, taps):
    use(site, USUAL)
    planned, stream = site.shares(*ENDS, "BE"), probe(site, 2000)
    measured = taps.split(stream)
    assert stream.lost == []
    assert measured == pytest.approx(planned, abs=0.05)
    # Control: equal parts would not pass.
    assert dict.fromkeys(planned, 1 / len(planned)) != pytest.approx(planned, abs=0.1)


def holdings(site):
    """What each switch holds, and the time of its newest flow."""
    held, newest = {}, 0
    for node, switch in site.lab.switches.items():
        asked = time.monotonic()
        ages = re.findall(r"duration=([\d.]+)s", switch.ofctl("dump-flows"))
        newest = max([newest, *(asked - float(age) for age in ages)])
        texts = switch.ofctl("dump-flows", "--no-stats"), switch.ofctl("dump-groups")
        held[node] = sorted("".join(texts).splitlines())
    return held, newest


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=lambda how: how.name)
def test_a_restart_of_the_daemon_loses_no_packet_and_changes_no_flow(site, taps, how):
    use(site, USUAL)
    before, _ = holdings(site)
    stopped = time.monotonic()
    with Stream(site.lab, *ENDS, flows=50) as data, Stream(site.lab, *ENDS, dscp=EF) as voice:
        data.wait_until_whole()
        site.stop(how)
        site.start()
        data.wait_until_whole(100)
    assert data.lost == voice.lost == []
    assert len({(number % 50, path) for number, path in taps.paths(data).items()}) == 50
    after, newest = holdings(site)
    assert after == before
    assert newest < stopped

    # Control: flows that are taken away and put back do show.
    with frozen(site):
        site.lab.switches["Amsterdam"].ofctl("del-flows", "mpls")
        assert holdings(site)[0] != before
    wait_for(lambda: holdings(site)[0] == before, "the flows to be put back")
    assert holdings(site)[1] > stopped


def test_a_restarted_switch_is_programmed_again(site, taps):
    use(site, USUAL)
    for node in "Amsterdam", "London":
        with frozen(site):  # Control: without the daemon, it forwards nothing.
            site.lab.switches[node].restart()
            assert probe(site, 20, dscp=EF).received == 0
        with Stream(site.lab, *ENDS, dscp=EF) as voice:
            voice.wait_until_whole()
        site.wait_until_programmed()
        assert taps.split(probe(site, dscp=EF)) == {NORTH: 1}
        assert probe(site).lost == []


@pytest.mark.parametrize("link", NORTH, ids=["at the ingress", "further on"])
def test_a_cut_link_moves_traffic_to_the_backup(site, taps, link):
    use(site, USUAL)
    (backup,) = site.get("lsps?class=EF&role=backup")["items"]
    site.call("POST", "pause")  # So that no new plan can be what saves the traffic.
    try:
        assert taps.split(probe(site, dscp=EF)) == {NORTH: 1}
        with frozen(site):
            site.lab.cut(link)
            if link != NORTH[0]:  # Control: only the daemon can tell the ingress.
                assert probe(site, 20, dscp=EF).received == 0
        with Stream(site.lab, *ENDS, dscp=EF) as voice:
            voice.wait_until_whole()
        assert taps.split(voice) == {tuple(backup["links"]): 1}
        wait_for(lambda: site.shares(*ENDS, "EF") == taps.split(voice), "the daemon to agree")
    finally:
        site.repair(link)
        site.call("POST", "resume")
    wait_for(lambda: taps.split(probe(site, dscp=EF)) == {NORTH: 1}, "the traffic to return")


def test_a_surge_makes_route_management_move_traffic(site, taps):
    use(site, "Rule cool-down: If linkLoad > 60% then Rebalance\nSet HoldDown 1s\n")
    ends, direct = ("Frankfurt", "Zurich"), ("Frankfurt->Zurich",)
    plan = site.get("status")["plan"]["number"]

    def measured():
        (link,) = site.get("links?from=Frankfurt&to=Zurich")["items"]
        return link["measured_mbps"] or 0

    def moves():
        return site.get("decisions?kind=rebalance&rule=cool-down")["items"]

    with Stream(site.lab, *ends, mbps=1, flows=500, size=1200) as stream:
        # Control: a load that is measured, and is below the rule's, moves nothing.
        wait_for(lambda: 0.7 < measured() < 1.3, "the counters to show 1 Mbit/s")
        calm = taps.split(probe(site, 200, ends))[direct]
        assert not moves()
        stream.mbps = 3.4
        wait_for(moves, "a rebalancing")
        wait_for(
            lambda: taps.split(probe(site, 200, ends))[direct] < calm - 0.15, "packets to move"
        )
    assert site.get("status")["plan"]["number"] == plan


def test_ef_keeps_its_share_while_be_floods_the_link(site, taps):
    use(site, ALL_NORTH)
    alike = {"mbps": 0.8, "size": 1000, "count": 300}
    with Stream(site.lab, *ENDS, mbps=8, size=1000) as flood:
        wait_for(lambda: flood.sent - flood.received > 200, "the link to overflow")
        with Stream(site.lab, *ENDS, **alike) as unmarked:
            voice = Stream(site.lab, *ENDS, dscp=EF, **alike).complete()
    assert taps.split(voice) == taps.split(flood) == {NORTH: 1}
    assert voice.received >= 0.99 * voice.sent
    # Control: the same traffic without the mark suffers.
    assert unmarked.received < 0.9 * unmarked.sent


def test_a_policy_change_under_traffic_loses_no_packet(site, taps):
    use(site, ALL_NORTH)
    data, voice = Stream(site.lab, *ENDS, mbps=1, flows=100), Stream(site.lab, *ENDS, dscp=EF)
    with data, voice:
        data.wait_until_whole()
        for policy in ALL_SOUTH, ALL_NORTH:
            site.change(POLICY, policy)
            data.wait_until_whole(100)
    assert data.lost == voice.lost == []
    # Control: both changes did move all the traffic, and the old paths are gone.
    for stream in data, voice:
        paths = list(taps.paths(stream).values())
        assert paths[0] == paths[-1] == NORTH
        assert set(paths) == {NORTH, SOUTH}
    assert "mpls_label" not in site.lab.switches["Paris"].ofctl("dump-flows")
