"""The daemon as a process: following its inputs, and refusing to start."""

import json

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site


def alarms(daemon):
    return {alarm["about"]: alarm["text"] for alarm in daemon.get("status")["alarms"]}


def test_the_daemon_follows_its_inputs_and_survives_bad_ones(tmp_path, plan_faults):
    demands, plan_file = tmp_path / "demands.csv", tmp_path / "state" / "plan.json"
    with Daemon(write_site(tmp_path, policy="Rule often: Dimension every 1s")) as daemon:
        first = daemon.call("GET", "plan").content
        assert plan_faults(json.loads(first)) == []
        (kept, *_) = daemon.wait_for(lambda: daemon.get("decisions?kind=kept")["items"])
        assert (kept["trigger"], kept["rule"]) == ("schedule", "often")

        demands.write_text("from,to,bandwidth\nA,B,lots\n")
        assert "demands.csv:2: " in daemon.wait_for(lambda: alarms(daemon).get("run"))
        assert plan_file.read_bytes() == daemon.call("GET", "plan").content == first

        demands.write_text("from,to,bandwidth\nA,B,250\n")
        daemon.wait_for(lambda: plan_file.read_bytes() != first)
        assert json.loads(plan_file.read_bytes())["periods"][0]["trunks"][0]["demand_mbps"] == 250

        second = trunkline("run", "--listen", "127.0.0.1:0", cwd=tmp_path)
        assert second.returncode == 2
        assert f"another daemon (process {daemon.process.pid})" in second.stderr
        assert daemon.stop() == 0


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("demands.csv", "from,to,bandwidth\nA,Z,1\n", "demands.csv:2: "),
        ("policies/site.policy", "Set MaxPaths 0\n", "site.policy:1: "),
        ("network.yaml", "links: [{from: A, to: B}]", "default_capacity in trunkline.toml"),
        ("state", "a file", "state: "),
    ],
)
def test_with_no_plan_to_keep_bad_input_exits_2(tmp_path, file, content, message):
    write_site(tmp_path)
    (tmp_path / file).write_text(content)
    result = trunkline("run", "--listen", "127.0.0.1:0", cwd=tmp_path)
    assert result.returncode == 2
    assert message in result.stderr.splitlines()[-1]
    assert not (tmp_path / "state" / "plan.json").exists()


def test_a_missing_configuration_points_to_init(tmp_path):
    result = trunkline("run", cwd=tmp_path)
    assert result.returncode == 2
    assert "trunkline init" in result.stderr
