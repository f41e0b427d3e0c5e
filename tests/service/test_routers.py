"""The daemon and its routers. The router is a scripted one on loopback; tests/lab has real ones."""

import json
import signal
import socket
from contextlib import ExitStack
from dataclasses import replace

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.routers.pcep.scripted import RsvpRouter, connect
from tests.service.stepped import SteppedSite
from trunkline.control.reactor import Reactor
from trunkline.errors import InputError
from trunkline.routers.driver import State
from trunkline.routers.files import file_name
from trunkline.service.config import read_config
from trunkline.service.dry_run import check_site
from trunkline.service.journal import Trouble
from trunkline.service.reserved_lsps import reserved_lsps
from trunkline.service.routers import fleet
from trunkline.service.routers.goals import Goals
from trunkline.service.routers.lsp_states import LspStates
from trunkline.service.routers.overview import Overview

# A plan file has no list of nodes, and this order is not that of the links.
NETWORK = """\
nodes:
  - {name: Alone}
  - {name: C, router_id: 192.0.2.3}
  - {name: B, router_id: 192.0.2.2}
  - {name: A, router_id: 192.0.2.1}
links:
  - {from: A, to: B, capacity: 100, metric: 1, to_address: 10.0.1.2}
  - {from: A, to: C, capacity: 100, metric: 1, to_address: 10.0.2.3}
  - {from: C, to: B, capacity: 100, metric: 1, to_address: 10.0.3.2}
"""
REBALANCE = "Rule spread: If linkLoad > 50% then Rebalance"
DIRECT, DETOUR = ("A->B",), ("A->C", "C->B")


def pcep(port=0, node="A", more=""):
    peer = f'[routers.pcep.peers.{node}]\naddress = "127.0.0.1"\npath_type = "rsvp"\n{more}\n'
    return f'[routers.pcep]\nlisten = "127.0.0.1:{port}"\n{peer}'


class RoutedSite(SteppedSite):
    def restart(self):
        (self.folder / "network.yaml").write_text(NETWORK)
        super().restart()
        self.fleet = self.controller.fleet
        self._stack.enter_context(self.fleet.running())

    @property
    def overview(self):
        return Overview.of(self.fleet, self.custody.view)

    def settled(self):
        """Per tunnel in A's file, the share on each path."""
        self.step_until(lambda: self.overview.in_step)
        content = json.loads((self.folder / "state/routers" / file_name("A")).read_text())
        self.tunnels = {one["name"]: one for one in content["tunnels"]}
        return {tuple(x["links"]): round(x["share"], 2) for x in self.tunnels[None]["lsps"]}

    def reload(self, old, new):
        path = self.folder / "trunkline.toml"
        path.write_text(path.read_text().replace(old, new))
        self.controller.reconfigure(read_config(path))

    def attach(self):
        return RsvpRouter(connect(self.fleet.drivers._pce))


@pytest.fixture
def routed(tmp_path):
    with ExitStack() as stack:

        def started(*arguments):
            site = RoutedSite(tmp_path, *arguments)
            stack.callback(site.close)
            site.first = site.next_run()
            return site

        yield started


ONE_PATH = "Rule one: Set MaxPaths 1\n"


@pytest.mark.parametrize("large_from", [10_000, 0])
def test_failover_reaches_the_files_during_a_pause_and_a_waiting_plan_does_not(
    routed, monkeypatch, large_from
):
    monkeypatch.setattr(fleet, "LARGE_SITE_LSPS", large_from)
    site = routed(f"{ONE_PATH}Rule safe: If OA=BE then Protect Link")
    planned = site.settled()
    (working,) = (path for path, share in planned.items() if share)
    assert site.overview.lsps["written"] == 2
    site.controller.interventions.pause("ann")
    assert site.run_with(30).kind == "waiting"
    assert site.settled() == planned
    assert site.tunnels[None]["lsps"][0]["bandwidth_mbps"] == 90
    site.controller.set_links("ann", frozenset(working[:1]), up=False)
    assert not site.overview.in_step
    assert site.settled() == {DETOUR if working == DIRECT else DIRECT: 1}


def test_a_start_pushes_nothing_before_the_stored_splits(routed):
    site = routed(REBALANCE)
    planned = site.settled()
    site.push(links=[{"link": "A->B", "rate_mbps": 95}, {"link": "A->C", "rate_mbps": 45}])
    moved = site.settled()
    assert moved != planned
    file = site.folder / "state/routers" / file_name("A")
    written = file.stat().st_mtime_ns
    site.restart()
    view = site.custody.view
    for is_unsteered in (False, True):
        assert Goals(view).present(view, None, site.now, is_unsteered=is_unsteered) is None
    assert (site.settled(), file.stat().st_mtime_ns) == (moved, written)
    assert site.fleet.snapshot.routers["A"].intent.network.links[0].far_address == "10.0.1.2"


def test_splits_that_are_made_again_but_equal_are_no_new_goal(routed):
    site = routed(REBALANCE)
    site.settled()
    view, live = site.custody.view, site.fleet._pilot.helm.live
    goals, share = Goals(view), live.routing.share
    first = goals.present(view, live, site.now, is_unsteered=False)
    for other, is_same in (share.copy(), True), (share * 0.5, False):
        again = replace(live, routing=replace(live.routing, share=other))
        assert goals.is_latest(first, view, again) is is_same
        assert (goals.present(view, again, site.now, is_unsteered=False) is first) is is_same


def test_the_routers_follow_a_rollback(routed):
    site = routed()

    def carried():
        site.settled()
        return round(sum(one["bandwidth_mbps"] for one in site.tunnels[None]["lsps"]))

    site.run_with(30)
    assert carried() == 30
    site.controller.rollback("ann")
    assert carried() == 90


def test_a_new_plan_reaches_the_routers_although_the_controllers_crash(routed, monkeypatch):
    site = routed()
    site.settled()
    monkeypatch.setattr(Reactor, "install", lambda *_: 1 / 0)
    site.run_with(30)
    site.settled()
    assert Trouble.CONTROL in site.journal.alarms
    assert round(sum(one["bandwidth_mbps"] for one in site.tunnels[None]["lsps"])) == 30


def test_a_booking_follows_its_profile(routed):
    site = routed()
    fields = {"name": "office", "from": "A", "to": "B", "profile": "13:00-14:00 10M"}
    site.controller.desk.create("ann", fields)
    (lsp,) = reserved_lsps(site.custody.view, site.now)

    def booked():
        site.settled()
        return site.tunnels[lsp.name]["lsps"][0]["bandwidth_mbps"]

    assert booked() == 0
    site.set_clock("2027-01-04 13:00")
    site.step_until(lambda: booked() == 10)
    states = LspStates(site.fleet, site.custody.view)
    assert states.of_reserved(lsp).state is State.WRITTEN
    assert "lightpaths" in states.of_reserved(replace(lsp, links=())).reason


def test_what_a_router_cannot_split_limits_the_plan_and_is_part_of_its_basis(routed):
    site = routed(f"Rule many: Set MaxPaths 4\n{REBALANCE}", pcep())
    made = site.custody.view.configuration
    assert (len(made.lsps), len(made.alternates)) == (1, 0)
    assert "Trunks from A have at most 1 path" in site.first.text
    site.reload('"rsvp"', '"rsvp"\nmax_paths = 3')
    decision = site.next_run()
    assert (decision.kind, "at most" in decision.text) == ("applied", False)
    made = site.custody.view.configuration
    assert len(made.lsps) + len(made.alternates) == 2


def test_drivers_learn_that_a_link_in_its_hold_down_works_again(routed):
    site, link = routed(), frozenset({"A->B"})
    for up in False, True:
        site.controller.set_links("ann", link, up=up)
        site.settled()
        intent = site.fleet.snapshot.routers["A"].intent
        assert (intent.links_down, intent.links_held) == (link, link if up else set())


def test_an_installed_lsp_keeps_its_drivers_remark(routed):
    site = routed(f"{ONE_PATH}Rule pin: If OA=BE then SetupLSP A-C-B 10Mbps", pcep())
    site.attach()
    site.step_until(lambda: site.overview.in_step)
    standings = [standing for _, standing in site.fleet.snapshot.lsps("A").values()]
    assert standings == [("installed", "A: the router's own steering decides what it carries")] * 2


def test_an_absent_router_raises_one_alarm_and_a_reload_spares_its_session(routed):
    site = routed("", pcep())
    site.step_until(lambda: Trouble.ROUTER in site.journal.alarms)
    assert site.overview.lsps["pending"] == 1
    router = site.attach()
    site.step_until(lambda: site.overview.in_step and Trouble.ROUTER not in site.journal.alarms)
    assert [verb for verb, _ in router.commands()] == ["create"]
    assert [one.trigger for one in site.log("alarm")] == ["router"]

    peer = '[routers.pcep.peers.Nowhere]\naddress = "127.0.0.3"\n'
    with pytest.raises(InputError, match="missing"):
        site.reload(
            "[routers.pcep.peers.A]", f'{peer}password_file = "missing"\n[routers.pcep.peers.A]'
        )
    site.reload('password_file = "missing"', "")
    site.step_until(lambda: site.overview.in_step and Trouble.ROUTER in site.journal.alarms)
    assert "network lacks: Nowhere" in site.journal.alarms[Trouble.ROUTER].text
    assert (site.overview.lsps["installed"], router.commands()) == (1, [])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (f'{pcep()}[routers.ovs.switches.A]\nbridge = "b"', 10, "give a router one driver"),
        (pcep(node="Alon"), 6, "no such node; did you mean 'Alone'?"),
        ("[routers.dscp]\nGOLD = [64]", 5, "from 0 to 63"),
        ("[routers.dscp]\nGOLD = [1]\ngold = [2]", 4, "named twice"),
        ('[routers.ovs.switches.A]\nbridge = "b"\nedge_ports.p.prefixes = ["x"]', 6, "a prefix"),
        ('[routers.ovs.switches.A]\nbrige = "b"', 5, "did you mean bridge?"),
        ("routers = 1", 4, "write [routers] on"),
    ],
)
def test_check_names_the_line_of_a_fault(tmp_path, text, line, cause):
    config = write_site(tmp_path, text)
    (tmp_path / "network.yaml").write_text(NETWORK)
    with pytest.raises(InputError) as caught:
        check_site(read_config(config), config, print)
    assert (caught.value.file, caught.value.line) == (str(config), line)
    assert cause in caught.value.message


def test_the_real_daemon_shows_its_routers_and_stops_while_one_hangs(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    config = write_site(tmp_path, pcep(port).replace("\n", '\ntimeout = "5min"\n', 1), mbps=90)
    (tmp_path / "network.yaml").write_text(NETWORK)
    with Daemon(config) as daemon:
        daemon.wait_for(lambda: daemon.get("status")["routers"]["states"]["unreachable"])
        assert daemon.get("lsps?state=pending")["total"] == 1
        assert 0 <= daemon.get("routers")["items"][0]["retry_in_s"] <= 30
        assert "1 router cannot be kept in step" in trunkline("status", "-c", config).stdout
        assert daemon.post("what-if", {"scale": 2})["figures"]["lsps"] == 1

        router = RsvpRouter(socket.create_connection(("127.0.0.1", port)))
        daemon.wait_for(lambda: daemon.get("status")["routers"]["in_step"])
        assert [daemon.get(f"lsps?state={x}")["total"] for x in ("pending", "installed")] == [0, 1]
        first = daemon.get("routers")["items"][0]
        assert (first["node"], first["driver"], first["session"]["state"]) == ("A", "pcep", "up")
        assert first["abilities"]["max_paths"] == first["lsps"]["installed"] == 1
        rows = [line.split() for line in trunkline("routers", "-c", config).stdout.splitlines()]
        assert ["A", "pcep", "in-step", "1", "0", "0"] in rows
        assert " ".join(rows[-1]) == "The driver of A sets no queues."
        assert b'router_lsps{state="installed"} 1.0' in daemon.call("GET", "/metrics").content
        said = " ".join(one["text"] for one in daemon.get("decisions?kind=router")["items"])
        assert (said.count("is unreachable"), said.count("90.0%")) == (1, 1)

        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for(lambda: daemon.get("decisions?kind=reloaded")["items"])
        router.commands()
        router._answer = lambda _: b""
        daemon.call("PUT", "demands", b"from,to,bandwidth\nA,B,20\n")
        assert [verb for verb, _ in daemon.wait_for(router.commands)] == ["update"]
        assert daemon.stop() == 0
        assert (router.commands(), len(router.names)) == ([], 1)
