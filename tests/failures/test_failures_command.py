"""`trunkline failures`, on this machine."""

import json
import os
import signal
import subprocess
import time

import psutil
import pytest
from click.testing import CliRunner

from tests.command_line import PATIENCE_SECONDS, TRIANGLE, TRUNKLINE, trunkline, write_triangle
from trunkline.cli.group import trunkline as group


def failures(*arguments):
    return CliRunner().invoke(group, ["failures", *map(str, arguments)])


def test_findings_are_no_fault_and_jobs_change_no_byte(tmp_path):
    files = write_triangle(tmp_path)
    one, two = (trunkline("failures", *files, "--jobs", jobs, "-o", "-") for jobs in "12")
    assert (one.returncode, two.returncode, one.stdout) == (0, 0, two.stdout)
    first = json.loads(one.stdout)["scenarios"][0]
    assert (first["name"], first["failed_links"]) == ("A-B", ["A->B", "B->A"])
    assert first["backup"]["max_utilization"] == pytest.approx(1.5)
    assert first["reoptimized"]["lost_mbps"] == pytest.approx(50)
    assert "Needs more capacity" in one.stderr


def test_an_incomplete_plan_exits_3_and_its_shortfall_is_not_a_loss(tmp_path):
    result = failures(*write_triangle(tmp_path, 230), "--jobs", 1, "-o", tmp_path / "f.json")
    found = json.loads((tmp_path / "f.json").read_text())
    assert (result.exit_code, found["base"]["unplaced_mbps"]) == (3, pytest.approx(30))
    assert found["scenarios"][0]["reoptimized"]["lost_mbps"] == pytest.approx(100)


def test_the_period_is_the_busiest_or_the_one_named(tmp_path):
    network, demands = write_triangle(tmp_path)
    demands.write_text("from,to,bandwidth,period\nA,B,10,night\nA,B,60,day\n")
    assert failures(network, demands, "--jobs", 1).stdout.startswith("Period day:")
    assert "Period night:" in failures(network, demands, "--jobs", 1, "--period", "NIGHT").stdout
    wrong = failures(network, demands, "--period", "nite")
    assert (wrong.exit_code, "did you mean 'night'" in wrong.stderr) == (2, True)


def test_it_starts_from_a_plan_and_never_overwrites_it(tmp_path):
    files, old, out = write_triangle(tmp_path, 60), tmp_path / "old.json", tmp_path / "f.json"
    # The detour is now nearly as good as the direct link, but no new plan would choose it.
    files[0].write_text(TRIANGLE.replace("100", "190").replace("190", "100", 1))
    CliRunner().invoke(group, ["plan", *map(str, files), "--fail", "A->B", "-o", str(old)])
    (policy := tmp_path / "p.policy").write_text("Set Tolerance 10%\nSet Exponent 1\n")
    failures(*files, "-p", policy, "--from-plan", old, "--jobs", 1, "-o", out)
    assert [one["affected_mbps"] for one in json.loads(out.read_text())["scenarios"]] == [0, 60, 60]
    assert failures(*files, "--from-plan", old, "-o", old).exit_code == 2


def test_no_demand_and_no_link_left_are_no_error(tmp_path):
    network, demands = write_triangle(tmp_path, 0)
    assert failures(network, demands, "--jobs", 1, "--nodes").exit_code == 0
    network.write_text("links:\n  - {from: A, to: B, capacity: 10}\n")
    demands.write_text("from,to,bandwidth\nA,B,5\n")
    assert "isolates B" in failures(network, demands).stdout


@pytest.mark.parametrize(
    ("number", "kill"), [(signal.SIGINT, os.killpg), (signal.SIGKILL, os.kill)]
)
def test_a_stopped_sweep_leaves_no_process_and_no_file(shared, tmp_path, number, kill):
    files = [shared / "data" / "repetita" / f"rf1239.{kind}" for kind in ("graph", "demands")]
    command = [*TRUNKLINE, "failures", *files, "--jobs", "2", "-o", tmp_path / "f.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        while len(workers := psutil.Process(process.pid).children()) < 2:
            assert process.poll() is None
            time.sleep(0.02)
        kill(process.pid, number)
        # The pipe ends only when the workers, who share it, have gone too.
        assert b"Traceback" not in process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert (len(workers), process.returncode, list(tmp_path.iterdir())) == (2, -number, [])
