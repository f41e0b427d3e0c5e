import re
from pathlib import Path

import pytest

from tests.command_line import trunkline
from tests.routers.export.site import NAMES, export, exported, run, write_network, write_plan

SITE = Path(__file__).resolve().parents[2] / "examples" / "site"


@pytest.fixture
def network(tmp_path):
    return write_network(tmp_path / "network.json")


@pytest.fixture
def plan(network):
    return write_plan(network.with_name("plan.json"), network, 0)


def test_the_example_site(tmp_path):
    plan, network = tmp_path / "plan.json", SITE / "network.yaml"
    run("plan", network, SITE / "demands.csv", "-p", SITE / "policies", "-o", plan)
    for vendor in "junos", "iosxr":
        assert "tl-Oslo" in exported(plan, network, vendor, "--path-type", "rsvp")
    result = trunkline("export", plan, "--network", network, "--format", "IOS-XR")
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout == exported(plan, network, "iosxr")
    assert result.stdout.count("! Router ") == 20
    missing = re.findall("NOT AS PLANNED.*", exported(plan, network, "frr", status=3))
    assert {line.split(": ")[-1] for line in missing} == {"FRR has no weighted split."}


@pytest.mark.parametrize("vendor", ["junos", "iosxr"])
def test_names_stay_in_short_comments(plan, network, vendor):
    for line in exported(plan, network, vendor).splitlines():
        assert len(line) < 200
        assert re.fullmatch(r' *[#!][^?";\\]*|[ A-Za-z0-9._-]*', line)


def test_a_folder(plan, network, tmp_path):
    assert export(plan, network, "junos", "-o", f"{tmp_path}/out/").exit_code == 0
    files = {file.name: file.read_text() for file in (tmp_path / "out").iterdir()}
    assert sorted(files)[:4] == ["A.conf", "B.conf", "C.conf", "Sao_Paulo.conf"]
    assert len(files) == len(NAMES)
    assert files["B.conf"] == exported(plan, network, "junos", "--router", "b")


def test_routers_whose_names_come_out_alike_keep_their_files(tmp_path):
    network, plan = tmp_path / "n.yaml", tmp_path / "plan.json"
    network.write_text("links: [{from: a b, to: A/B, capacity: 1}]\ndemands: []")
    run("plan", network, "-o", plan)
    assert export(plan, network, "frr", "-o", f"{tmp_path}/out/").exit_code == 0
    assert len({file.name.lower() for file in (tmp_path / "out").iterdir()}) == 2


@pytest.mark.parametrize(
    ("without", "options", "reason"),
    [
        (("from_sid",), (), "has no adjacency SID"),
        ((), ("--max-sid-depth", "1"), "needs 2 SIDs, and the limit is 1"),
        (("to_address",), ("--path-type", "rsvp"), "has a parallel one, and no IPv4 address"),
    ],
)
def test_what_cannot_be_expressed_is_reported(plan, network, without, options, reason):
    result = export(plan, write_network(network, without), "junos", *options)
    assert (result.exit_code, reason in result.stderr) == (3, True)
    assert reason in plan.with_suffix(".conf").read_text().replace("\n# ", " ")


def test_a_network_without_sids_gets_rsvp(plan, network):
    write_network(network, ("node_sid", "from_sid", "to_sid"))
    assert "label-switched-path" in exported(plan, network, "junos")


def test_labels_that_need_a_failure_say_so(tmp_path):
    network, plan = tmp_path / "n.yaml", tmp_path / "plan.json"
    network.write_text(
        "nodes: [A, {name: B, router_id: 192.0.2.2, node_sid: 16002}]\n"
        "links: [{from: A, to: B, capacity: 9}, {from: A, to: B, capacity: 9}]\n"
        "demands: [{from: A, to: B, bandwidth: 1, class: gold}]"
    )
    run("plan", network, "--fail", "A->B", "-o", plan)
    assert "failed links stay down" in exported(plan, network, "iosxr", "--no-class-shares")
    assert "GOLD has no standard DSCP" in exported(plan, network, "iosxr", status=3)


def test_periods(network, tmp_path):
    demands, plan = tmp_path / "d.csv", tmp_path / "plan.json"
    demands.write_text("from,to,class,bandwidth,period\nA,B,EF,2,day\nA,B,BE,3,night\n")
    run("plan", network, demands, "-o", plan)
    assert "'night' is used" in export(plan, network, "junos").stderr
    options = "--period", "day", "--from-plan", plan, "--from-period", "night"
    text = exported(plan, network, "junos", *options)
    assert re.search(r"set .* tl-EF-B-\w+ color 146\n(.*\n)*delete .* tl-BE-B-\w+\n", text)


@pytest.mark.parametrize(
    ("old", "new", "options", "complaint"),
    [
        ('"router_id"', '"x-id"', (), "no LSP can be written"),
        ('"B"', '"D"', (), "it lacks the link 'A->B'"),
        ('"capacity": 100', '"capacity": 200', (), "has 200 Mbit/s, and the plan's has 100"),
        ('"links": [', '"links": [{"from": "B", "to": "B", "capacity": 1},', (), "plan lacks"),
        ("", "", ("--router", "Z"), "unknown node 'Z'"),
        ("", "", ("--period", "dusk"), "no period 'dusk'; choose from 'all'"),
        ("", "", ("--path-type", "rsvp"), "FRR has no RSVP-TE"),
        ("", "", ("--from-period", "all"), "need --from-plan"),
    ],
)
def test_bad_input_writes_nothing(plan, network, old, new, options, complaint):
    network.write_text(network.read_text().replace(old, new))
    result = export(plan, network, "frr", *options)
    assert (result.exit_code, complaint in result.stderr) == (2, True), result.stderr
    assert not plan.with_suffix(".conf").exists()
