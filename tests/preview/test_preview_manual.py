"""Runs the sessions in docs/policy-preview.md, where `...` stands for any text."""

import shlex

from tests import manual
from tests.preview.square import run
from trunkline.expectations.reading import MAX_EXPECTATION_BYTES
from trunkline.formats.plan_reader import MAX_PLAN_BYTES

MANUAL = manual.page("policy-preview")


def test_the_examples_print_what_the_manual_shows(tmp_path, monkeypatch):
    assert run("init", tmp_path / "site").exit_code == 0
    monkeypatch.chdir(site := tmp_path / "site")
    (site / "trial.policy").write_text(*manual.blocks(MANUAL, "policy"))
    (site / "expectations.txt").write_text(*manual.blocks(MANUAL, "expectations"))
    sessions = manual.commands(MANUAL)
    assert len(sessions) == MANUAL.count("$ trunkline")
    for command, shown in sessions:
        result = run(*shlex.split(command)[1:])
        assert result.exit_code == (1 if "1 failed" in shown else 0), result.output
        assert manual.is_shown(result.stdout, shown), result.stdout


def test_the_limits_are_stated():
    assert f"up to {MAX_EXPECTATION_BYTES >> 20} MiB" in MANUAL
    assert f"up to {MAX_PLAN_BYTES >> 20} MiB" in manual.page("plan-file")
