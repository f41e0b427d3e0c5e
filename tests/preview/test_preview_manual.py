"""Runs the sessions in docs/policy-preview.md, where `...` stands for any text."""

import re
import shlex

from tests.preview.square import run
from trunkline.expectations.reading import MAX_EXPECTATION_BYTES
from trunkline.formats.plan_reader import MAX_PLAN_BYTES
from trunkline.resources import bundled

MANUAL = bundled("docs/policy-preview.md").read_text(encoding="utf-8")


def blocks(kind):
    return re.findall(rf"```{kind}\n(.*?)```", MANUAL, re.DOTALL)


def test_the_examples_print_what_the_manual_shows(tmp_path, monkeypatch):
    assert run("init", tmp_path / "site").exit_code == 0
    monkeypatch.chdir(site := tmp_path / "site")
    (site / "trial.policy").write_text(*blocks("policy"))
    (site / "expectations.txt").write_text(*blocks("expectations"))
    sessions = re.findall(r"^\$ trunkline (.*)\n([^$]*)", "".join(blocks("console")), re.M)
    assert len(sessions) == MANUAL.count("$ trunkline")
    for command, shown in sessions:
        result = run(*shlex.split(command))
        assert result.exit_code == (1 if "1 failed" in shown else 0), result.output
        pattern = re.escape(shown).replace(re.escape("...\n"), ".*").replace(re.escape("..."), ".*")
        assert re.fullmatch(pattern, result.stdout, re.DOTALL), result.stdout


def test_the_limits_are_stated():
    assert f"up to {MAX_EXPECTATION_BYTES >> 20} MiB" in MANUAL
    assert f"up to {MAX_PLAN_BYTES >> 20} MiB" in bundled("docs/plan-file.md").read_text("utf-8")
