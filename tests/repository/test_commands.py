"""The commands on stored rules, as a user runs them, on both stores."""

import json
from pathlib import Path

import pytest

from tests.command_line import trunkline, write_triangle
from tests.repository.stores import location, opened, put
from tests.slapd import slapd

__all__ = ["location", "slapd"]

VOICE = "# Voice\nRule voice: If OA=EF then Set MaxHops 4  # short\nSet Exponent 2\n"


@pytest.fixture
def policy(location, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TRUNKLINE_REPOSITORY", location)
    Path("voice.policy").write_text(VOICE)

    def run(*arguments, status=0, **options):
        result = trunkline("policy", *arguments, **options)
        assert result.returncode == status, result.stdout + result.stderr
        assert "Traceback" not in result.stderr
        return result.stdout + result.stderr

    return run


def test_a_rule_from_apply_to_rollback(policy, location):
    assert "+ Rule voice:" in policy("apply", "voice.policy", "--dry-run")
    policy("list", status=2)
    assert "Committed revision 1: first" in policy("apply", "voice.policy", "-m", "first")
    assert "Nothing to change" in policy("apply", "voice.policy")
    assert policy("show") == VOICE
    policy("disable", "voice")
    Path("voice.policy").write_text(VOICE.replace("Hops 4", "Hops 5"))
    assert "Stays disabled until `policy enable`: voice" in policy("apply", "voice.policy")
    assert json.loads(policy("list", "--json"))["rules"][0] == {
        "name": "voice",
        "group": "voice.policy",
        "enabled": False,
        "priority": 0,
        "text": "If OA=EF then Set MaxHops 5",
    }
    assert "Checked 1 rule:" in policy("check", location)
    policy("enable", "voice")
    assert "did you mean" in policy("remove", "voice", "vioce", status=2)
    policy("remove", "voice")
    policy("rollback")
    assert "MaxHops 5" in policy("show", "voice")
    policy("rollback", "1")
    assert policy("show") == VOICE
    assert [one["what"] for one in json.loads(policy("history", "--json"))["revisions"]] == [
        "first",
        "disable voice",
        "change voice",
        "enable voice",
        "remove voice",
        "roll back to revision 4: add voice",
        "roll back to revision 1: change voice",
    ]


def test_what_has_errors_is_not_written(policy, location):
    put(location, voice=VOICE)
    network, _ = write_triangle(Path())
    for text, options, finding in (
        ("Set Exponent", (), "error[syntax]"),
        ("Rule x: Set MaxPaths 1\nRule x: Set MaxPaths 1", (), "error[duplicate-name]"),
        ("Set Exponent 3", (), "error[conflict]"),
        ("Avoid Node Z", ("--network", network), "error[unknown-name]"),
    ):
        assert finding in policy("apply", "/dev/stdin", *options, input=text, status=1)
    assert "no earlier revision" in policy("rollback", status=2)
    assert len(opened(location).history()) == 1


def test_an_edited_unnamed_rule_needs_prune(policy, location):
    put(location, voice=VOICE, other="Rule other: Set MaxPaths 2")
    Path("voice.policy").write_text(VOICE.replace("Exponent 2", "Exponent 3"))
    assert "--prune would remove it" in policy("apply", "voice.policy", status=1)
    assert "- Set Exponent 2" in policy("apply", "voice.policy", "--prune")
    assert "3 rules, 0 disabled" in policy("list")


def test_what_show_prints_can_be_applied_and_cannot_steer_a_terminal(policy, location):
    put(location, a='Rule "a\u00a0b": Set MaxHops 2\n#disabled: Set MaxPaths 2', b=VOICE)
    shown = policy("show")
    policy("apply", "/dev/stdin", input=shown)
    assert policy("show") == shown
    output = policy("apply", "/dev/stdin", "--prune", input="# \x1b[2J\nSet MaxHops 3")
    for text in (output, policy("show")):
        assert "\x1b" not in text and "\\x1b[2J" in text


def test_the_files_and_the_store_give_the_same_plan(policy, location):
    Path("a.policy").write_text(f"#disabled: Set MaxPaths 2\n{VOICE}If OA=BE then Overprovision 9%")
    Path("b.policy").write_text("Set MaxPaths 2\nRule lsp: If OA=BE then SetupLSP A-C-B 20Mbps")
    policy("apply", "b.policy", "a.policy")
    inputs = write_triangle(Path())
    plans = [
        trunkline("plan", *inputs, "-o", "-", *options).stdout
        for options in (("-p", "a.policy", "-p", "b.policy"), ("-p", location))
    ]
    assert plans[0] == plans[1]
    assert len(json.loads(plans[0])["periods"][0]["rules"]) == 5


def test_an_entry_broken_with_ldapmodify_is_mended_by_apply(slapd, tmp_path, monkeypatch):
    for name, value in slapd.environment().items():
        monkeypatch.setenv(name, value)
    url = slapd.url(base := slapd.new_base())
    put(url, voice=VOICE)
    slapd.replace(slapd.find(base, "(cn=voice)")[0], "trunklineCommentAbove", "no comment")
    (file := tmp_path / "voice.policy").write_text(VOICE)
    assert trunkline("policy", "list", "--repository", url).returncode == 1
    assert trunkline("policy", "apply", file, "--repository", url).returncode == 0
    assert trunkline("policy", "show", "--repository", url).stdout == VOICE


def test_a_guessed_code_page_is_noted_once(policy):
    Path("old").mkdir()
    Path("old/a.policy").write_bytes("Rule Zürich: Set MaxHops 4\n".encode("cp1252"))
    note = "old/a.policy: not UTF-8, so read as Windows-1252"
    assert trunkline("plan", *write_triangle(Path()), "-p", "old").stderr.count(note) == 1
    for command in ("check", "apply", "list --repository", "show --repository", "fmt"):
        assert policy(*command.split(), "old").count(note) == 1
    assert "Windows" not in policy("check", "old") + policy("show")


def test_comments_keep_their_place_within_a_rule(policy):
    text = "Rule a:  # header\n  If OA=EF\n  # between\n  then Set MaxPaths 2\n"
    text += "Rule b:  # only this\n  If OA=BE\n  then Set MaxPaths 3\n"
    Path("voice.policy").write_text(text)
    policy("apply", "voice.policy")
    assert policy("show") == text
    policy("remove", "a", "b")
    policy("rollback")
    assert policy("show") == text
