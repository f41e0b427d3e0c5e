"""The whole chain: policy files, a real daemon, six Open vSwitch routers, and real packets."""

import pytest

from lab.system import wait_for
from lab.traffic import EF, Stream
from tests.lab.example_site import (
    ALL_NORTH,
    ALL_SOUTH,
    ENDS,
    NORTH,
    POLICY,
    SCENIC,
    SOUTH,
    USUAL,
    probe,
    untouched_by_the_daemon,
    use,
)

pytestmark = pytest.mark.lab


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


def test_counters_give_the_rates_of_lsps_classes_and_trunks(site):
    use(site, USUAL)

    def rates(kind, *names):
        readings = site.get(f"measurements?kind={kind}")["items"]
        counted = (one for one in readings if one["source"] == "router" and not one["stale"])
        return {tuple(one[name] for name in names): one["rate_mbps"] for one in counted}

    def of_lsps():
        lsps = (lsp for lsp in site.get("lsps")["items"] if lsp["state"])
        return {(lsp["rule"], lsp["class"], *lsp["links"]): lsp["measured_mbps"] for lsp in lsps}

    def wait_to_see(read, expected):
        """A busy sender falls behind for a while. Headers add 4%."""

        def is_seen():
            print(busy := {name: mbps for name, mbps in read().items() if mbps})
            return busy == pytest.approx(expected, rel=0.15)

        wait_for(is_seen, f"the counters to show only {expected}")

    with (
        Stream(site.lab, *ENDS, mbps=0.3, dscp=EF),
        Stream(site.lab, *ENDS, mbps=0.6, sources=["192.0.2.1"]),
    ):
        wait_to_see(of_lsps, {("voice", "EF", *NORTH): 0.3, ("scenic", "BE", *SCENIC): 0.6})
        wait_to_see(
            lambda: rates("classes", "link", "class"),
            {(link, "EF"): 0.3 for link in NORTH} | {(link, "BE"): 0.6 for link in SCENIC},
        )
        wait_to_see(
            lambda: rates("trunks", "from", "to", "class"), {(*ENDS, "EF"): 0.3, (*ENDS, "BE"): 0.6}
        )


def test_a_surge_makes_route_management_move_traffic(site, taps):
    # HoldDown must outlast the switches' delay, or a second step judges the first too early.
    use(site, "Rule cool-down: If linkLoad > 60% then Rebalance\nSet HoldDown 10min\n")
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
    with untouched_by_the_daemon(site.lab.switches["London"]), data, voice:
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
