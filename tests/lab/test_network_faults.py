"""A real daemon on six Open vSwitch routers, through restarts, cuts and a hang."""

import re
import signal
import time
from contextlib import contextmanager

import pytest

from lab.system import wait_for
from lab.traffic import EF, Stream
from tests.lab.example_site import (
    ALL_NORTH,
    ALL_SOUTH,
    ENDS,
    MIDDLE,
    NORTH,
    POLICY,
    SOUTH,
    USUAL,
    probe,
    untouched_by_the_daemon,
    use,
)

pytestmark = pytest.mark.lab


@contextmanager
def frozen(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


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
    data, voice = Stream(site.lab, *ENDS, flows=50), Stream(site.lab, *ENDS, dscp=EF)
    with untouched_by_the_daemon(site.lab.switches["Amsterdam"]), data, voice:
        data.wait_until_whole()
        site.stop(how)
        site.start()
        wait_for(lambda: site.get("status")["last_run"], "the run that follows a start", 120)
        site.wait_until_programmed()
        data.wait_until_whole(100)
    assert data.lost == voice.lost == []
    assert len({(number % 50, path) for number, path in taps.paths(data).items()}) == 50
    after, newest = holdings(site)
    assert after == before
    assert newest < stopped


def test_a_restarted_switch_is_programmed_again(site, taps):
    use(site, USUAL)
    (before, _), began = holdings(site), time.monotonic()
    for node in "Amsterdam", "London":
        with frozen(site.daemon):  # Control: without the daemon, it forwards nothing.
            site.lab.switches[node].restart()
            assert holdings(site)[0][node] != before[node]
            assert probe(site, 20, dscp=EF).received == 0
        with Stream(site.lab, *ENDS, dscp=EF) as voice:
            voice.wait_until_whole()
        site.wait_until_programmed()
        assert taps.split(probe(site, dscp=EF)) == {NORTH: 1}
        assert probe(site).lost == []
    assert holdings(site)[1] > began  # The control for the test above: new flows do show.


@pytest.mark.parametrize("link", NORTH, ids=["at the ingress", "further on"])
def test_a_cut_link_moves_traffic_to_the_backup(site, taps, link):
    use(site, USUAL)
    (backup,) = site.get("lsps?class=EF&role=backup")["items"]
    with site.paused_for_a_cut(link):  # So that no new plan can be what saves the traffic.
        assert taps.split(probe(site, dscp=EF)) == {NORTH: 1}
        with frozen(site.daemon):
            site.lab.cut(link)
            if link != NORTH[0]:  # Control: only the daemon can tell the ingress.
                assert probe(site, 20, dscp=EF).received == 0
        with Stream(site.lab, *ENDS, dscp=EF) as voice:
            voice.wait_until_whole()
        assert taps.split(voice) == {tuple(backup["links"]): 1}
        wait_for(lambda: site.shares(*ENDS, "EF") == taps.split(voice), "the daemon to agree")
    wait_for(lambda: site.shares(*ENDS, "EF") == {NORTH: 1}, "the daemon to return the traffic")
    site.wait_until_programmed()
    assert taps.split(probe(site, dscp=EF)) == {NORTH: 1}


def test_a_switch_that_hangs_holds_up_no_other_and_its_traffic_keeps_its_path(site, taps):
    use(site, ALL_NORTH)

    def voice_states():
        lsps = site.get("lsps?class=EF")["items"]
        return {tuple(lsp["links"]): lsp["state"] for lsp in lsps if lsp["carries_traffic"]}

    def measured():
        (link,) = site.get("links?from=Brussels&to=Frankfurt")["items"]
        return link["measured_mbps"] or 0

    data, voice = Stream(site.lab, *ENDS, mbps=0.3), Stream(site.lab, *ENDS, mbps=0.2, dscp=EF)
    with data, voice:
        with frozen(site.lab.switches["Paris"].process):
            site.write(POLICY, ALL_SOUTH.replace("Brussels", "Paris"))
            wait_for(lambda: MIDDLE in taps.split(data), "BE to move", 120)
            wait_for(lambda: measured() > 0.2, "the other switches' counters")
            assert voice_states() == {SOUTH: "pending"}
            assert taps.split(voice) == {NORTH: 1}
        wait_for(lambda: SOUTH in taps.split(voice), "EF to move")
        site.wait_until_programmed()
    assert voice_states() == {SOUTH: "installed"}
    assert data.lost == voice.lost == []
