import json
import os
import signal
import subprocess

import pytest

import trunkline as api
from tests.command_line import PATIENCE_SECONDS, TRUNKLINE, trunkline, write_triangle


def test_a_plan_is_written_and_summarized_the_same_way_each_time(tmp_path, plan_faults):
    inputs, output = write_triangle(tmp_path), tmp_path / "plan.json"
    first = trunkline("plan", *inputs, "-o", output)
    written = output.read_bytes()
    second = trunkline("plan", *inputs, "-o", output)
    assert first.returncode == 0, first.stderr
    assert (first.stdout, written) == (second.stdout, output.read_bytes())
    assert "150.0%" in first.stdout
    assert "All demand is placed, on 2 LSPs." in first.stdout
    assert "proven within" in first.stdout
    assert "\r" not in first.stderr
    assert plan_faults(json.loads(written)) == []
    assert api.plan(*inputs) == json.loads(written)


def test_unplaced_demand_exits_3_and_names_the_bottleneck(tmp_path):
    output = tmp_path / "plan.json"
    result = trunkline("plan", *write_triangle(tmp_path), "--fail", "A->C", "-o", output)
    assert result.returncode == 3
    assert "(1 down)" in result.stdout
    assert "Bottleneck: A->B." in result.stdout
    period = json.loads(output.read_bytes())["periods"][0]
    assert period["summary"]["unplaced_mbps"] == pytest.approx(50, rel=0.01)
    assert [link["id"] for link in period["links"] if not link["up"]] == ["A->C"]


def test_nothing_is_called_optimal_when_nothing_is_placed(tmp_path):
    result = trunkline("plan", *write_triangle(tmp_path), "--fail", "A->C", "--fail", "A->B")
    assert result.returncode == 3
    assert "Unplaced: 150 Mbit/s (100%)" in result.stdout
    assert "optimum" not in result.stdout


def test_a_period_without_demand_takes_one_line(tmp_path):
    network, demands = write_triangle(tmp_path)
    demands.write_text("from,to,bandwidth,period\nA,B,10,day\n")
    last = trunkline("plan", network, demands).stdout.splitlines()[-1]
    assert last == "Period default: 3 nodes, 6 one-way links, 0 trunks, 0 Mbit/s of demand."


def test_a_policy_without_rules_gets_a_note(tmp_path):
    (tmp_path / "rules.txt").write_text("Set MaxPaths 1")
    result = trunkline("plan", *write_triangle(tmp_path), "-p", tmp_path)
    assert result.returncode == 0
    assert f"{tmp_path}: no rules found" in result.stderr


def test_a_failed_rule_exits_3_and_is_shown(tmp_path):
    policy = tmp_path / "low.policy"
    policy.write_text("Rule low: If maxLinkLoad > 50% then Increase Exponent by 1\n")
    result = trunkline("plan", *write_triangle(tmp_path), "-p", policy)
    assert result.returncode == 3
    assert result.stdout.splitlines()[-1].split()[:2] == ["low", "failed"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bad.csv", "-o", "plan.json"], "bad.csv:2: "),
        (["absent.csv", "-o", "plan.json"], "absent.csv: no such file"),
        (["demands.csv", "--fail", "A-B", "-o", "plan.json"], "A->B"),
        (["demands.csv", "--default-capacity", "-1"], "negative"),
        (["demands.csv", "-o", "./demands.csv"], "also an input"),
        (["demands.csv", "-p", ".", "-o", "paths.policy"], "also an input"),
        (["bad.csv", "-o", "absent/plan.json"], "absent/plan.json: cannot be written"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, arguments, message):
    write_triangle(tmp_path)
    (tmp_path / "bad.csv").write_text("from,to,bandwidth\nA,Z,1\n")
    (tmp_path / "paths.policy").write_text("Set MaxPaths 2\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = trunkline("plan", "network.yaml", *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_a_plan_on_standard_output_is_alone_there_and_is_appended(tmp_path, name):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as stream:
        result = trunkline("plan", *write_triangle(tmp_path), "-o", name, stdout=stream)
    earlier, plan = log.read_text().split("\n", 1)
    assert earlier == "earlier"
    assert json.loads(plan)["format"] == 1
    assert "All demand is placed" in result.stderr


@pytest.mark.parametrize("arguments", [[], ["-o", "-"]])
def test_a_closed_pipe_ends_quietly(tmp_path, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as closed:
        result = trunkline("plan", *write_triangle(tmp_path), *arguments, stdout=closed)
    assert result.returncode == 141
    assert "Error" not in result.stderr


def test_ctrl_c_ends_quietly(tmp_path):
    network, _ = write_triangle(tmp_path)
    os.mkfifo(demands := tmp_path / "slow.csv")
    command = [*TRUNKLINE, "plan", network, demands, "-o", tmp_path / "plan.json"]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=as_in_a_terminal) as process,
        demands.open("w"),  # Opens once the command reads it.
    ):
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=PATIENCE_SECONDS)[1] == b""
    assert process.returncode == -signal.SIGINT
    assert not (tmp_path / "plan.json").exists()


def test_names_reach_the_terminal_as_text(tmp_path):
    result = trunkline("plan", "[bold]\x1b[2J.yaml", cwd=tmp_path)
    assert result.stderr.startswith("[bold]\\x1b[2J.yaml: no such file")


def test_from_plan_keeps_the_paths_that_are_good_enough(tmp_path):
    network, demands = write_triangle(tmp_path, 90)
    rules, plan = tmp_path / "p.policy", tmp_path / "plan.json"
    rules.write_text("Set MaxPaths 1")
    trunkline("plan", network, demands, "-p", rules, "--fail", "A->B", "-o", plan)
    rules.write_text("Set MaxPaths 1, Set Objective MinMax")
    demands.write_text("from,to,bandwidth\nA,B,90\nB,A,1\n")
    result = trunkline("plan", network, demands, "-p", rules, "--from-plan", plan, "-o", plan)
    assert result.returncode == 0
    trunk = json.loads(plan.read_text())["periods"][0]["trunks"][0]
    assert [lsp["links"] for lsp in trunk["lsps"]] == [["A->C", "C->B"]]
