import csv
from collections import Counter

import pytest

import trunkline as api
from tests.command_line import trunkline, write_triangle


@pytest.mark.parametrize(("arguments", "peak"), [([], 0.9), (["--utilization", "120%"], 1.2)])
def test_demands_load_shortest_paths_as_asked(tmp_path, arguments, peak):
    network, demands = write_triangle(tmp_path)
    assert trunkline("gravity", network, *arguments, "-o", demands).returncode == 0
    summary = api.plan(network, demands)["periods"][0]["summary"]
    assert summary["baseline_max_utilization"] == pytest.approx(peak, rel=1e-4)


def test_the_total_is_split_by_class_on_standard_output(tmp_path):
    network, _ = write_triangle(tmp_path)
    result = trunkline("gravity", network, "--total", "1G", "--share", "ef=10%")
    totals = Counter()
    for row in csv.DictReader(result.stdout.splitlines()):
        totals[row["class"]] += float(row["bandwidth"])
    assert totals == pytest.approx({"EF": 100, "BE": 900}, rel=1e-4)


def test_the_seed_decides(tmp_path):
    network, _ = write_triangle(tmp_path)
    first, again, other = (
        trunkline("gravity", network, "--total", "1G", "--seed", seed).stdout for seed in "112"
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--total", "1G", "--utilization", "50%"], "not both"),
        (["--total", "0"], "is zero"),
        (["--utilization", "80"], "write 80%"),
        (["--share", "10%"], "names no class"),
        (["--share", "EF=60%", "--share", "AF1=60%"], "add up to 120%"),
        (["--share", "EF=10%", "--share", "ef=10%"], "twice"),
        (["-o", "network.yaml"], "also an input"),
    ],
)
def test_bad_options_are_explained(tmp_path, arguments, message):
    network, _ = write_triangle(tmp_path)
    result = trunkline("gravity", network, *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_network_that_can_carry_nothing_is_explained(tmp_path):
    network = tmp_path / "network.yaml"
    network.write_text("links: [{from: A, to: B, capacity: 0}]")
    result = trunkline("gravity", network)
    assert result.returncode == 2
    assert result.stderr.splitlines()[-1].startswith(f"{network}: ")
