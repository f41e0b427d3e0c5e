"""What each release stored opens whole. A folder holds what the commit of its name wrote."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon
from tests.slapd import ROOT, SUFFIX, start_slapd  # noqa: F401

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/state.sql"))
RULES = ("Rule gold priority 5", "Period day Mon-Fri 08:00-18:00", "Rule hot")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def site(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "site")


def test_the_state_comes_back_whole(site):
    (site / "state").mkdir(mode=0o700)
    with closing(sqlite3.connect(site / "state" / "trunkline.db")) as database:
        database.executescript((site / "state.sql").read_text())
        logged = [text for (text,) in database.execute("SELECT text FROM decisions")]
    with Daemon(site / "trunkline.toml") as daemon:
        status = daemon.get("status")
        assert (status["plan"]["number"], status["paused"]) == (3, True)
        assert status["links_down"] == ["C->A"]
        assert daemon.call("GET", "plan").content == (site / "plan.json").read_bytes()
        assert daemon.get("bookings/office")["links"] == ["B->C"]
        assert "noc" in daemon.call("GET", "tokens").content.decode()
        oldest_first = [one["text"] for one in daemon.get("decisions")["items"]][::-1]
        assert oldest_first[: len(logged)] == logged
        assert daemon.post("rollback", {"plan": 2})["plan"] == 2


def test_a_plan_file_is_read_and_planned_from(site):
    inputs = "network.yaml", "demands.csv", "-p", "policies", "--fail", "C->A"
    made = trunkline("plan", *inputs, "--from-plan", "plan.json", "-o", "new.json", cwd=site)
    assert made.returncode == 0, made.stderr

    def names(file):
        periods = json.loads((site / file).read_text())["periods"]
        return [lsp["name"] for one in periods for trunk in one["trunks"] for lsp in trunk["lsps"]]

    assert names("new.json") == names("plan.json") != []
    assert trunkline("diff", "plan.json", "new.json", cwd=site).returncode == 0


def _shows_and_rolls_back(repository, **options):
    def policy(*arguments):
        done = trunkline("policy", *arguments, "--repository", repository, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert [rule in policy("show") for rule in RULES] == [True, True, True]
    policy("rollback", "1")
    assert [rule in policy("show") for rule in RULES] == [True, True, False]


def test_a_folder_keeps_its_rules_and_history(site):
    _shows_and_rolls_back(site / "policies")


def test_a_directory_keeps_its_rules_and_history(site, start_slapd, monkeypatch):  # noqa: F811
    server = start_slapd()
    server.modify((site / "directory.ldif").read_text(), "-a", user=ROOT)
    for name, value in server.environment().items():
        monkeypatch.setenv(name, value)
    _shows_and_rolls_back(server.url(f"ou=policies,{SUFFIX}"))
