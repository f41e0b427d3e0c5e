"""Links and nodes that fail, and their return after the hold-down."""

from datetime import datetime, timedelta

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.service.test_reacting import log
from tests.service.test_steering import shares, status
from trunkline.service.store import plans
from trunkline.service.store.database import StorageError

SAFE = "Set Exponent 1\nRule safe: If OA=BE then Protect Link\n"
CUT = frozenset({"A->B"})


def carrying(daemon):
    return [one["role"] for one in daemon.get("lsps")["items"] if one["carries_traffic"]]


def ask(daemon, *words):
    return trunkline(*words, "-c", daemon.config).stdout


@pytest.mark.parametrize("source", ["monitoring", "operator"])
def test_a_link_that_flaps_twenty_times_causes_two_plans(tmp_path, source):
    def say(word):
        if source == "operator":
            daemon.post(f"links/{word}", {"links": ["A->B"]})
        else:
            daemon.post("measurements", {"status": status(word)})
            key = "links_held_down" if word == "up" else "links_reported_down"
            daemon.wait_for(lambda: daemon.get("status")[key])

    with Daemon(write_site(tmp_path, mbps=10, policy=SAFE)) as daemon:
        for word in ["down", "up"] * 20:
            say(word)
        daemon.wait_for(lambda: daemon.get("status")["plan"]["links_down"] == ["A->B"])
        now = daemon.get("status")
        (held,) = now["links_held_down"]
        wait = datetime.fromisoformat(held["until"]) - datetime.fromisoformat(now["time"])
        assert timedelta(hours=7.9) < wait < timedelta(hours=8)
        assert held["until"][11:19] in log(daemon, "link")[-1]["text"]
        assert len(log(daemon, "failover")) == 1 and not log(daemon, "kept")

        daemon.kill()
        assert daemon.start().dimension()["plan"]["number"] == 2
        assert daemon.get("status")["links_held_down"] == [held]
        assert "held down until" in ask(daemon, "status")
        assert "hold-down of A->B is over" in ask(daemon, "link", "up", "--now", "A->B")
        daemon.wait_for(lambda: daemon.get("status")["plan"]["links_down"] == [])
        assert daemon.get("plans")["total"] == 3


def test_the_wait_ends_by_itself_and_doubles_after_a_relapse(start):
    def is_used_after(seconds):
        site.now += timedelta(seconds=seconds)
        site.controller.step()
        return not site.custody.view.standing.all_links_down

    site = start("Set HoldDown 2min")
    for wait_s in 120, 240:
        for up in False, True:
            site.controller.set_links("me", CUT, up=up)
        site.restart()
        assert (is_used_after(wait_s - 1), is_used_after(1)) == (False, True)
        assert site.log("link")[-1].text == "The hold-down of A->B is over."
    site.write_rules("Set HoldDown 1h")
    site.step_until(lambda: len(site.log("policy")) == 2)
    assert is_used_after(0) and is_used_after(-86400)


def test_a_node_takes_its_links_down_and_leaves_other_marks_alone(tmp_path):
    with Daemon(write_site(tmp_path, mbps=10)) as daemon:
        assert daemon.call("POST", "nodes/down", {"nodes": ["B", "X"]}).status == 404
        daemon.post("links/down", {"links": ["C->B"]})
        assert "Marked node B as down" in ask(daemon, "node", "down", "B")
        assert daemon.dimension()["plan"]["links_down"] == ["A->B", "B->A", "B->C", "C->B"]
        (trunk,) = daemon.get("plan")["periods"][0]["trunks"]
        assert (trunk["unplaced_mbps"], trunk["lsps"]) == (10, [])
        assert trunk["reason"] == "node B is cut off: all its links are down or drained"

        daemon.kill()
        assert "Nodes marked as down: B." in ask(daemon.start(), "status")
        assert "Still down with a node: A->B." in ask(daemon, "link", "up", "--now", "A->B")
        assert "keeps A->B, B->A, B->C out of use" in ask(daemon, "node", "up", "B")
        assert not daemon.dimension()["plan"]["complete"]
        ask(daemon, "node", "up", "--now", "B")
        plan = daemon.dimension()["plan"]
        assert (plan["complete"], plan["links_down"]) == (True, ["C->B"])


def test_backups_are_listed_and_take_over_while_a_plan_waits(tmp_path):
    with Daemon(write_site(tmp_path, 'approval = "always"', 10, SAFE), ready=False) as daemon:
        daemon.wait_for(lambda: daemon.get("status")["waiting"])
        daemon.post("approve")
        _, planned = daemon.get("plan")["periods"][0]["trunks"][0]["lsps"]
        (backup,) = daemon.get("lsps?role=backup")["items"]
        assert planned.items() <= backup.items() and carrying(daemon) == ["active"]
        daemon.call("PUT", "demands", "from,to,bandwidth\nA,B,11\n")
        assert daemon.dimension()["decision"]["kind"] == "waiting"
        daemon.post("links/down", {"links": ["A->B"]})
        daemon.wait_for(lambda: carrying(daemon) == ["backup"])
        daemon.post("nodes/down", {"nodes": ["C"]})
        assert carrying(daemon) == [] and daemon.get("status")["plan"]["number"] == 1


@pytest.mark.parametrize("disk_is_full", [False, True])
def test_failover_waits_neither_for_a_run_nor_for_the_disk(start, monkeypatch, disk_is_full):
    def fail(*_):
        raise StorageError("full")

    site = start(SAFE)
    site.write_demand(20)
    site.step_until(lambda: site.controller.runs.running)
    if disk_is_full:
        monkeypatch.setattr(plans, "write_standing", fail)
    site.push(status=status("down"))
    site.controller.step()
    site.controller.pilot.step()
    assert shares(site) == [0, 1] and site.custody.view.standing.plan == 1


def test_the_plan_after_a_failure_moves_little(tmp_path):
    trunkline("init", tmp_path / "site")
    with Daemon(tmp_path / "site" / "trunkline.toml") as daemon:
        cut = {"London->Paris", "Paris->London"}
        periods = daemon.get("plan")["periods"]
        failed = max(sum(x["load_mbps"] for x in one["links"] if x["id"] in cut) for one in periods)
        daemon.post("links/down", {"links": sorted(cut)})
        moved = daemon.dimension()["plan"]["figures"]["moved_mbps"]
        assert 0.9 * failed < moved < 1.5 * failed
