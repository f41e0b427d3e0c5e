import json

import pytest
from click.testing import CliRunner

from tests.command_line import trunkline, write_triangle
from trunkline.cli.group import trunkline as group
from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.repository import load_policy

TIDY = '# Café\nIf Ingress="São Paulo" then Set MaxPaths 2\n'
SAVED = {
    "bom": TIDY.encode("utf-8-sig"),
    "windows": TIDY.replace("\n", "\r\n").encode("cp1252"),
    "utf-16": TIDY.replace("\n", "\r\n").encode("utf-16"),
    "quotes": TIDY.replace('"S', "“S").replace('o"', "o”").encode("cp1252"),
}
NO_POLICY = {
    "binary": (b"\x7fELF\x00\x01\x02" * 9, "syntax"),
    "deep": (b"If " + b"(" * 100_000, "limit"),
    "huge": (b"#" * (MAX_FILE_BYTES + 1), "limit"),
}


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "a.policy"


def policy(*arguments):
    return CliRunner().invoke(group, ["policy", *map(str, arguments)], catch_exceptions=False)


def test_check_reports_every_stage_in_one_run(file):
    file.write_text("Set Exponent 3\nIf OA= then\nSet MaxPath 2\nSet Exponent 4\nAvoid Node Q\n")
    network, _ = write_triangle(file.parent)
    result = policy("check", file.name, "--network", network)
    lines = result.stdout.splitlines()
    assert result.exit_code == 1
    assert [line.split("]")[0] for line in lines[:-1:4]] == [
        "a.policy:2:12: error[syntax",
        "a.policy:3:1: error[unknown-word",
        "a.policy:4:1: error[conflict",
        "a.policy:5:12: error[unknown-name",
    ]
    assert lines[7] == "    help: did you mean MaxPaths?"
    assert lines[13:15] == ["    Avoid Node Q", "               ^"]


def test_warnings_alone_pass(file):
    file.write_text("If linkLoad > 85% and linkLoad < 5% then Rebalance")
    result = policy("check", file, "--json")
    assert result.exit_code == 0
    found = json.loads(result.stdout)["diagnostics"]
    assert (found[0]["severity"], found[0]["code"]) == ("warning", "never-fires")


def test_a_long_line_is_clipped_around_the_caret_and_cannot_steer_the_terminal(file):
    file.write_text("If " + "OA=漢\tor " * 90 + "\x1b[2J" + "x" * 900)
    _, source, caret, *_ = policy("check", file).stdout.splitlines()
    before = source[: source.index("\\x1b")]
    assert len(source) < 140 and caret.index("^") == len(before) + before.count("漢")


def test_missing_inputs_are_bad_input(file):
    assert policy("check", file).exit_code == policy("fmt", file).exit_code == 2
    file.write_text(TIDY)
    assert policy("check", file, "--network", file).exit_code == 2


@pytest.mark.parametrize("kind", NO_POLICY)
def test_what_is_no_policy_is_a_finding(file, kind):
    content, code = NO_POLICY[kind]
    file.write_bytes(content)
    checked, formatted = policy("check", file), policy("fmt", file)
    assert (checked.exit_code, formatted.exit_code) == (1, 2)
    assert f"error[{code}]" in checked.stdout and f"error[{code}]" in formatted.stderr


@pytest.mark.parametrize("kind", SAVED)
def test_however_a_file_was_saved_it_reads_the_same(file, kind):
    file.write_bytes(SAVED[kind])
    before = load_policy([str(file)]).rules
    assert policy("check", file).stdout == "Checked 1 rule: 0 errors, 0 warnings.\n"
    assert policy("fmt", "--check", file).exit_code == 1
    assert file.read_bytes() == SAVED[kind]
    assert policy("fmt", file).exit_code == policy("fmt", "--check", file).exit_code == 0
    assert file.read_bytes() == TIDY.encode()
    assert load_policy([str(file)]).rules == before


def test_fmt_follows_links_and_keeps_the_mode(file):
    target = file.with_name("real")
    target.write_text("set exponent 3")
    target.chmod(0o640)
    file.symlink_to(target)
    assert "Reformatted a.policy" in policy("fmt", ".").stdout
    assert file.is_symlink() and target.read_text() == "Set Exponent 3\n"
    assert target.stat().st_mode & 0o777 == 0o640


def test_one_syntax_error_leaves_every_file_alone(file):
    file.write_text("set exponent 3")
    file.with_name("b.policy").write_text("Set")
    assert policy("fmt", ".").exit_code == 2
    assert file.read_text() == "set exponent 3"


def test_fmt_as_a_filter():
    result = trunkline("policy", "fmt", "-", input="protect link #\ttab")
    assert (result.returncode, result.stdout) == (0, "Protect Link  #\ttab\n")
