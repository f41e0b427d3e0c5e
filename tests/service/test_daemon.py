import json
import os
import signal
import subprocess
import threading
from contextlib import contextmanager

import pytest

from tests.command_line import PATIENCE_SECONDS, TRUNKLINE, trunkline, write_triangle


@pytest.fixture
def site(tmp_path):
    write_triangle(tmp_path)
    settings = 'network = "network.yaml"\ndemands = "demands.csv"\ninterval = "1s"\n'
    (tmp_path / "trunkline.toml").write_text(settings)
    return tmp_path


@contextmanager
def running(site):
    command = [*TRUNKLINE, "run", "-c", site / "trunkline.toml"]

    def as_without_nohup():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=as_without_nohup
    ) as daemon:
        watchdog = threading.Timer(PATIENCE_SECONDS, daemon.kill)
        watchdog.start()
        try:
            yield daemon
        finally:
            watchdog.cancel()
            daemon.kill()


def logged(daemon, words):
    """Waits for the next log entry with these words."""
    for line in daemon.stderr:
        if words in (entry := json.loads(line))["event"]:
            return entry
    pytest.fail(f"the daemon ended without logging {words!r}")


def set_demand(site, row):
    (site / "next.csv").write_text(f"from,to,bandwidth\n{row}\n")
    (site / "next.csv").replace(site / "demands.csv")


def test_the_daemon_follows_its_inputs_and_survives_bad_ones(site, plan_faults):
    plan_file = site / "state" / "plan.json"
    with running(site) as daemon:
        assert logged(daemon, "150% on shortest paths")["run"] == 1
        first_plan = plan_file.read_bytes()
        assert plan_faults(json.loads(first_plan)) == []

        set_demand(site, "A,B,lots")
        failure = logged(daemon, "Kept the last plan")
        assert failure["level"] == "error"
        assert "demands.csv:2: " in failure["event"]
        assert plan_file.read_bytes() == first_plan

        set_demand(site, "A,B,250")
        assert logged(daemon, "is unplaced")["level"] == "warning"
        assert json.loads(plan_file.read_bytes())["periods"][0]["trunks"][0]["demand_mbps"] == 250

        daemon.terminate()
        logged(daemon, "Stopped on SIGTERM")
        assert daemon.wait() == 0
    assert list(plan_file.parent.iterdir()) == [plan_file]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_signal_stops_the_daemon_even_while_a_run_is_stuck(site, stop):
    (site / "demands.csv").unlink()
    os.mkfifo(site / "demands.csv")
    with running(site) as daemon, (site / "demands.csv").open("w"):
        daemon.send_signal(stop)
        logged(daemon, f"Stopped on {stop.name}")
        assert daemon.wait() == 0
    assert not (site / "state").exists()


def test_bad_input_at_the_start_exits_2_and_writes_nothing(site):
    set_demand(site, "A,Z,1")
    result = trunkline("run", cwd=site)
    assert result.returncode == 2
    assert result.stderr.splitlines()[-1].startswith("demands.csv:2: ")
    assert not (site / "state").exists()


def test_missing_capacities_name_the_setting_that_supplies_them(site):
    (site / "network.yaml").write_text("links: [{from: A, to: B}]")
    assert "default_capacity in trunkline.toml" in trunkline("run", cwd=site).stderr


def test_a_state_directory_that_cannot_be_made_exits_2(site):
    (site / "state").write_text("a file")
    result = trunkline("run", cwd=site)
    assert result.returncode == 2
    assert result.stderr.splitlines()[-1].startswith("state: cannot be written")


def test_a_missing_configuration_points_to_init(tmp_path):
    result = trunkline("run", cwd=tmp_path)
    assert result.returncode == 2
    assert "trunkline init" in result.stderr
