import subprocess
import sys
from pathlib import Path

import pytest

from trunkline.errors import InputError
from trunkline.policy import Policy, parse_policy
from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.repository import load_policy
from trunkline.resources import bundled


def names(*locations: Path) -> list[str]:
    return [rule.name for rule in load_policy([str(place) for place in locations]).rules]


def test_a_folder_gives_its_policy_files_sorted_and_each_once(tmp_path: Path) -> None:
    for file in ("b.policy", "a.policy", "c.POLICY"):
        (tmp_path / file).write_text(f"Rule {file[0]}: Set Exponent 2")
    for file in (".a.policy", "#a.policy", "~$a.policy", "a.policy~", "a.policy.swp", "notes.txt"):
        (tmp_path / file).write_text("not a policy")
    (tmp_path / "old.policy").mkdir()
    (tmp_path / "link.policy").symlink_to("a.policy")
    assert names(tmp_path) == ["a", "b", "c"]
    assert names(tmp_path / "b.policy", tmp_path, tmp_path / "old.policy/..") == ["b", "a", "c"]


def test_nothing_gives_the_empty_policy(tmp_path: Path) -> None:
    assert load_policy([]) == load_policy([str(tmp_path)]) == Policy()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_reads_the_same(tmp_path: Path, encoding: str) -> None:
    text = "# Zürich\nIf Ingress in {Zürich, \u201cNew York\u201d}\nthen Set MaxPaths 2\n"
    file = tmp_path / "a.policy"
    file.write_text(text, encoding=encoding, newline="\r\n")
    plain = text.replace("\u201c", '"').replace("\u201d", '"')
    assert load_policy([str(file)]).rules == parse_policy(plain, "x").rules


def test_errors_of_all_files_come_together(tmp_path: Path) -> None:
    (tmp_path / "a.policy").write_text("Rule x: Set Exponent 2\nSet Exponent 0")
    (tmp_path / "b.policy").write_text("Rule x: Set MaxPaths 2")
    with pytest.raises(InputError) as caught:
        names(tmp_path)
    first, second = str(caught.value).splitlines()
    assert first.startswith(f"{tmp_path}/a.policy:2: ")
    assert second.startswith(f"{tmp_path}/b.policy:1: the rule at {tmp_path}/a.policy:1 is also")


def test_missing_dangling_and_huge_files_are_errors(tmp_path: Path) -> None:
    with pytest.raises(InputError, match="no such file"):
        names(tmp_path / "missing.policy")
    (tmp_path / "dangling.policy").symlink_to("missing.policy")
    with pytest.raises(InputError, match=r"dangling\.policy: no such file"):
        names(tmp_path)
    (tmp_path / "huge").write_bytes(b"#" * (MAX_FILE_BYTES + 1))
    with pytest.raises(InputError, match="larger than 4 MiB"):
        names(tmp_path / "huge")


def test_a_url_with_a_password_is_refused_without_being_repeated() -> None:
    with pytest.raises(InputError, match="may hold no account") as caught:
        load_policy(["ldaps://admin:secret@directory.invalid/dc=example"])
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("locations", "absent"),
    [([], "trunkline.policy.syntax"), ([str(bundled("policies/keep-below-80.policy"))], "numba")],
)
def test_loading_imports_only_what_it_needs(locations: list[str], absent: str) -> None:
    script = (
        "import sys, trunkline.repository as r, trunkline.configurations;"
        "r.load_policy(sys.argv[1:]); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script, *locations], text=True).split()
    assert not {"lark", "ldap3", absent} & set(modules)
