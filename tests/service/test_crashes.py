"""What the daemon has acknowledged survives SIGKILL at any moment, and a full disk."""

import http.client
import json
import random
import sqlite3
import subprocess
import threading
import time
from contextlib import closing, suppress

import pytest

from tests.daemon_process import Daemon, write_site

KILLS = 50
LINKS = ["A->C", "C->A", "B->A"]


class Operator:
    """Makes requests until the daemon dies, and remembers what it was promised."""

    def __init__(self, daemon, rng):
        self.daemon, self.rng = daemon, rng
        self.acknowledged = {"paused": False, "held": False, "links_down": []}
        self.unanswered = {}
        self.plans, self.last_decision = {}, None

    def work(self, pause_s):
        with suppress(OSError, http.client.HTTPException):
            while True:
                route, body, self.unanswered = self._request()
                answer = self.daemon.call("POST", route, body)
                assert answer.status in (200, 404, 409), answer.content
                if answer.status == 200:
                    self.acknowledged |= self.unanswered
                self.unanswered = {}
                (self.last_decision,) = self.daemon.get("decisions?limit=1")["items"]
                number = self.daemon.get("status")["plan"]["number"]
                self.plans[number] = self.daemon.call("GET", f"plans/{number}/files/plan").content
                time.sleep(pause_s)

    def _request(self):
        link, down = self.rng.choice(LINKS), set(self.acknowledged["links_down"])
        requests = [
            ("resume", None, {"paused": False, "held": False}),
            ("links/down", {"links": [link]}, {"links_down": sorted(down | {link})}),
            ("links/up", {"links": [link]}, {"links_down": sorted(down - {link})}),
            ("pause", None, {"paused": True}),
            ("rollback", None, {"held": True}),
        ]
        return self.rng.choices(requests, [6, 2, 2, 1, 1])[0]

    def check(self, plan_faults):
        daemon = self.daemon
        with closing(sqlite3.connect(daemon.state / "trunkline.db")) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        status = daemon.get("status")
        found = {key: status[key] for key in self.acknowledged}
        assert found in (self.acknowledged, self.acknowledged | self.unanswered)
        self.acknowledged, self.unanswered = found, {}
        if seen := self.last_decision:
            assert daemon.get(f"decisions?limit=1&before={seen['id'] + 1}")["items"] == [seen]
        for number, content in list(self.plans.items())[-3:]:
            assert daemon.call("GET", f"plans/{number}/files/plan").content == content
        log = daemon.get("decisions?limit=1000")["items"]
        changes = [one for one in log if one["kind"] in ("applied", "rolled-back")]
        committed = [one["plan"] for one in changes if one["time"] <= status["time"]]
        assert status["plan"]["number"] == committed[0]
        assert plan_faults(daemon.get("plan")) == []
        assert plan_faults(json.loads((daemon.state / "plan.json").read_bytes())) == []


def test_fifty_kills_lose_nothing(tmp_path, plan_faults):
    rng = random.Random(5)
    with Daemon(write_site(tmp_path, "keep_plans = 1000", mbps=50)) as daemon:
        operator = Operator(daemon, rng)
        daemon.wait_for((daemon.state / "plan.json").exists)
        for kill in range(KILLS):
            (tmp_path / "demands.csv").write_text(f"from,to,bandwidth\nA,B,{51 + kill}\n")
            if kill % 4:  # Amid a stream of writes.
                killer = threading.Timer(rng.uniform(0, 0.2), daemon.kill)
            else:  # Within milliseconds of the commit of a plan.
                killer = threading.Thread(target=kill_at_a_commit, args=(daemon, rng.random()))
                operator.acknowledged |= {"paused": False, "held": False}
                daemon.post("resume")
            killer.start()
            if kill % 4:
                operator.work(pause_s=0)
            killer.join()
            daemon.start()
            operator.check(plan_faults)
        assert len(operator.plans) > 3
        assert daemon.dimension()["plan"]


def kill_at_a_commit(daemon, delay):
    log = daemon.state / "trunkline.db-wal"
    daemon.wait_for(lambda: daemon.get("status")["running"])
    # A quick run may have committed already.
    before, deadline = log.stat().st_mtime_ns, time.monotonic() + 5
    while log.stat().st_mtime_ns == before and time.monotonic() < deadline:
        time.sleep(0.0002)
    time.sleep(0.01 * delay**3)
    daemon.kill()


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "state"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", folder]).returncode:
        pytest.skip("needs the right to mount a tmpfs")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def test_a_full_disk_refuses_changes_and_keeps_the_plan_until_there_is_room(tmp_path, small_disk):
    def planned():
        return daemon.get("plan")["periods"][0]["trunks"][0]["demand_mbps"]

    def alarms():
        return {alarm["about"] for alarm in daemon.get("status")["alarms"]}

    with Daemon(write_site(tmp_path, mbps=50)) as daemon:
        daemon.wait_for((small_disk / "plan.json").exists)
        with pytest.raises(OSError, match="No space"):
            (small_disk / "filler").write_bytes(bytes(2**21))
        refusal = daemon.call("POST", "pause")
        assert refusal.status == 507
        assert "disk is full" in refusal.content.decode()
        assert not daemon.get("status")["paused"]
        assert "storage" in alarms()

        (tmp_path / "demands.csv").write_text("from,to,bandwidth\nA,B,60\n")
        daemon.wait_for(lambda: "run" in alarms())
        assert planned() == 50

        (small_disk / "filler").unlink()
        daemon.wait_for(lambda: planned() == 60 and not alarms())

        with pytest.raises(OSError, match="No space"):
            (small_disk / "filler").write_bytes(bytes(2**21))
        daemon.kill()
        daemon.start(url_from_log=True)
        assert planned() == 60
