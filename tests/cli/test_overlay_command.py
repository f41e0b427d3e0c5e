"""`trunkline overlay`, the events file and a network's optical section."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.command_line import trunkline
from trunkline.cli.overlay import overlay
from trunkline.errors import InputError
from trunkline.formats import events_csv
from trunkline.formats.inputs import read_network
from trunkline.model.network import Optical

LINE = """\
links:
  - {from: A, to: B, capacity: 1G}
  - {from: B, to: C, capacity: 1G}
  - {from: C, to: D, capacity: 1G}
"""
HEADER = "time,from,to,bandwidth,duration\n"
RATES = ("--arrival-rate", "0.5", "--departure-rate", "0.4")


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.yaml").write_text(LINE)
    (tmp_path / "wdm.yaml").write_text(LINE + "optical: {wavelengths: 4, capacity: 100M}\n")
    (tmp_path / "events.csv").write_text(HEADER + "".join(f"{t},A,D,10,100\n" for t in range(9)))
    return tmp_path


def result_of(*arguments, status=0):
    done = CliRunner().invoke(overlay, [*arguments, *RATES, "-o", "out.json"])
    assert done.exit_code == status, done.output
    return json.loads(Path("out.json").read_text())


def first(result, action):
    return next(one for one in result["actions"] if one["action"] == action)


def test_one_step_sets_up_the_lsp_when_traffic_first_exceeds_50():
    options = *RATES, "--discount", "0.1", "--strategy", "one-step", "-o", "-"
    done = trunkline("overlay", "line.yaml", "events.csv", *options)
    assert done.returncode == 0 and "Discounted cost" in done.stderr
    result = json.loads(done.stdout)
    assert result["actions"][0] == {
        "time": 5,
        "action": "setup-lsp",
        "from": "A",
        "to": "D",
        "links": ["A->B", "B->C", "C->D"],
        "bandwidth_mbps": 60,
        "wavelength": None,
    }
    assert result["format"] == 1 and result["modifications"] == {"lsp": 2, "lightpath": 0}
    assert result["cost"].pop("total") == pytest.approx(sum(result["cost"].values()))


def test_policy_sets_the_terms_and_options_override_it(site):
    (site / "a.policy").write_text(
        "Set LspSetup One-Step\nSet DiscountRate 0.1\nSet LspSignallingCost 4.5\n"
    )
    given = "line.yaml", "events.csv", "-p", "a.policy"
    assert first(result_of(*given), "setup-lsp")["bandwidth_mbps"] == 70
    assert first(result_of(*given, "--cost", "c_a=0.5"), "setup-lsp")["bandwidth_mbps"] == 50
    assert first(result_of(*given, "--discount", "0.3"), "setup-lsp")["bandwidth_mbps"] == 80


def test_generated_traffic_is_the_same_for_a_seed():
    given = "wdm.yaml", "--requests", "200", "--pair", "A", "D", "--cost", "c_cap=0.001"
    one, again, other = (result_of(*given, "--seed", seed) for seed in "112")
    assert one == again != other
    assert len({run["strategy"] for run in one["runs"]}) == 6
    assert first(one["runs"][0], "setup-lightpath")["wavelength"] == 1


def test_a_rejection_is_listed_and_exits_3(site):
    (site / "events.csv").write_text(HEADER + "7,A,D,2G,1\n")
    result = result_of("line.yaml", "events.csv", "--strategy", "threshold", status=3)
    assert result["rejections"] == [{"time": 7, "from": "A", "to": "D", "bandwidth_mbps": 2000}]


@pytest.mark.parametrize(
    "arguments",
    [
        ("--discount", "nan"),
        ("--discount", "0"),
        ("--cost", "c_z=1"),
        ("--cost", "c_ip=-1"),
        ("--pair", "A", "A"),
        ("--pair", "A", "Z"),
        ("--requests", "200001"),
        ("events.csv", "--seed", "0"),
    ],
)
def test_bad_usage_writes_nothing(site, arguments):
    done = CliRunner().invoke(overlay, ["line.yaml", *RATES, *arguments, "-o", "out.json"])
    assert done.exit_code == 2 and not (site / "out.json").exists()


def read(site, text):
    (site / "events.csv").write_text(text)
    return events_csv.read_events(site / "events.csv", read_network(site / "line.yaml"))


def test_times_are_seconds_unless_a_unit_is_given(site):
    text = "Time;From;To;Bandwidth (Gbps);Duration (ms)\n1799049600,5;a;D;0,5;250\n2s;B;A;1M;3 s\n"
    assert read(site, text) == [(1799049600.5, 0, 3, 500, 0.25), (2, 1, 0, 1, 3)]
    text = "time,from,to,bandwidth,Duration (min)\n2h,A,B,1,1.5\n"
    assert read(site, text) == [(7200, 0, 1, 1, 90)]


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("0,A,A,1,1", "also where the request starts"),
        ("0,A,Z,1,1", "unknown node 'Z'"),
        ("-1,A,B,1,1", "negative"),
        ("0,A,B,0,1", "outside 1 kbit/s"),
        ("0,A,B,1,0", "above zero"),
        ("0,A,B,1,5yr", "'5yr' is not a time"),
        ("n/a,A,B,1,5", "'n/a' is not a time"),
        ("0,A,B,1,", "no value"),
        ("#DIV/0!,A,B,1,1", "a spreadsheet's error"),
        ("0,A,B,1,1\n0,A,B,1,1", "over 2 requests"),
    ],
)
def test_a_bad_event_names_its_line(site, monkeypatch, row, complaint):
    monkeypatch.setattr(events_csv, "MAX_REQUESTS", 2)
    with pytest.raises(InputError, match=rf"events\.csv:{3 + row.count(chr(10))}: .*{complaint}"):
        read(site, f"{HEADER}0,A,B,1,1\n{row}\n")


def test_the_optical_section_is_optional(site):
    assert read_network(site / "line.yaml").optical is None
    assert read_network(site / "wdm.yaml").optical == Optical(4, 100)


@pytest.mark.parametrize(
    ("section", "complaint"),
    [
        ("{wavelengths: 2.5, capacity: 1G}", "whole number"),
        ("{wavelengths: 1001, capacity: 1G}", "whole number"),
        ("{wavelengths: 4, capacity: 0}", "under 1 Mbit/s"),
        ("{wavelengths: 4}", "'capacity' has no value"),
        ("{channels: 4, capacity: 1G}", "did you mean 'wavelengths'"),
        ("true", "keys with values"),
    ],
)
def test_a_bad_optical_section_names_its_line(site, section, complaint):
    (site / "wdm.yaml").write_text(f"{LINE}optical: {section}\n")
    with pytest.raises(InputError, match=rf"wdm\.yaml:5: .*{complaint}"):
        read_network(site / "wdm.yaml")
