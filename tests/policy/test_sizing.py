"""AutoSize and its settings in the language."""

import pytest

import trunkline
from tests.command_line import trunkline as command
from tests.command_line import write_triangle
from trunkline.policy.analysis.review import review_policy

AUTO = "AutoSize every 30min | "


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (AUTO + "Set MinSize 1G, Set MaxSize 1G, Set LookAhead 0, Set MinResize 2M", []),
        (AUTO + "If OA=EF then AutoSize every 5min", []),
        (AUTO + "AutoSize every 1h", ["conflict"]),
        (AUTO + "Set MinSize 20, Set MaxSize 10", ["conflict"]),
        (AUTO + "If OA=EF then Set MinSize 20 | If Ingress=A then Set MaxSize 10", ["conflict"]),
        (AUTO + "If OA=EF then Set MinSize 20 | If OA=BE then Set MaxSize 10", []),
        (AUTO + "Set MaxSize 10 | If OA=EF then Set MinSize 20, Set MaxSize 30", []),
        (AUTO + "Set MaxSize 10 | Rule priority 1: Set MinSize 20", []),
        ("Set MinSize 20", ["never-fires"]),
        ("If OA=EF then AutoSize every 1h | If OA=BE then Set LookAhead 3", ["never-fires"]),
        (AUTO + "Set LookAhead 101 | Set MaxSize 0 | Set MismatchWeight 0", ["bad-value"] * 3),
        (AUTO + "If linkLoad > 5% then Set MinSize 1", ["type"]),
    ],
)
def test_what_a_check_finds(text, codes):
    found = review_policy([(text.replace(" | ", "\n"), "p")]).diagnostics
    assert [one.code for one in found] == codes


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (AUTO + "Overprovision 10%", 55),
        (AUTO + "Set MaxSize 30", 30),
        (AUTO + "Set MaxSize 30 | Rule priority 1: Set MinSize 70", 70),
        (AUTO + "Set MinSize 70 | Rule priority 1: Set MaxSize 30", 30),
        ("Set MaxSize 30", 50),
    ],
)
def test_the_first_size_is_the_demand_within_the_bounds(tmp_path, text, target):
    (file := tmp_path / "p.policy").write_text(text.replace(" | ", "\n"))
    plan = trunkline.plan(*write_triangle(tmp_path, 50), policies=[file])
    (trunk,) = plan["periods"][0]["trunks"]
    assert (trunk["demand_mbps"], trunk["target_mbps"]) == (50, pytest.approx(target))


def test_a_trunks_explanation_has_its_sizing(tmp_path):
    (file := tmp_path / "p.policy").write_text("Rule auto: AutoSize every 30min, Set MaxSize 30")
    inputs = write_triangle(tmp_path, 50)
    said = command("policy", "explain", *inputs, "-p", file, "--trunk", "BE from A to B").stdout
    assert all(words in said for words in ("every 30min", "planned as 30", "MinResize"))
