"""The runner's messages, verdicts and measurements."""

import click
import numpy as np
import pytest
from click.testing import CliRunner

from benchmarks.__main__ import main
from benchmarks.commands import run_trunkline
from benchmarks.report import Check, Report, Target
from benchmarks.suites import SUITES, Suite
from benchmarks.timing import LONG_SECONDS, Timed, median_of


def test_missing_data_is_explained_before_anything_runs(tmp_path):
    result = CliRunner().invoke(main, ["paper", "kdl", "--data", str(tmp_path)])
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Kdl.graphml is missing" in result.stderr
    assert "--data" in result.stderr


@pytest.mark.parametrize(
    ("kind", "met", "verdict", "status"),
    [(Check, True, "met", 0), (Target, False, "**missed**", 0), (Check, False, "**missed**", 1)],
)
def test_only_a_wrong_result_fails_the_run(monkeypatch, kind, met, verdict, status):
    report = Report("Caption.", ("A", "B"), [("1", "2")], [kind("Goal", "3", met)])
    monkeypatch.setitem(SUITES, "paper", Suite(lambda context: report))
    result = CliRunner().invoke(main, ["paper"])
    assert result.exit_code == status
    assert "| A | B |\n| --- | --- |\n| 1 | 2 |\n" in result.stdout
    assert f"| Goal | 3 | {verdict} |" in result.stdout


@pytest.mark.parametrize(
    ("seconds", "reported"), [([9.0, 1.0, 6.0, 2.0], 2.0), ([LONG_SECONDS + 1], LONG_SECONDS + 1)]
)
def test_warm_up_is_dropped_unless_it_is_long(seconds, reported):
    runs = (Timed(value, None) for value in seconds)
    assert median_of(lambda: next(runs), repeats=3).seconds == reported


def test_peak_memory_is_the_commands_own():
    ballast = np.ones(200_000_000, np.uint8)
    assert 1e6 < run_trunkline(["--help"]).result < ballast.nbytes / 2


def test_a_failed_command_gives_no_time(tmp_path):
    with pytest.raises(click.ClickException, match="status 2"):
        run_trunkline(["plan", tmp_path / "absent.yaml"])
