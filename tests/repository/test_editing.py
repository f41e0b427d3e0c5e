"""Replacing the texts of whole files, in both stores."""

import os
import subprocess
import sys

import pytest

from tests.repository.stores import location, opened, put  # noqa: F401
from tests.slapd import READER, slapd  # noqa: F401
from trunkline.errors import InputError
from trunkline.repository import open_repositories
from trunkline.repository.editing import rewriting, rule_lines, texts_of, unshown_faults
from trunkline.repository.ldap.options import LdapOptions
from trunkline.repository.store import ChangedMeanwhile

# ruff: noqa: F811

TEXT = """\
# Voice
Rule a: If OA=EF then Set MaxHops 4  # why

#disabled: Rule b: Set MaxPaths 2
"""


def edit(store, **texts):
    edits = {f"{name}.policy": text for name, text in texts.items()}
    return rewriting({"here": store.read(missing_ok=True)}, "here", edits, None)


def write(store, **texts):
    rewrite = edit(store, **texts)
    assert rewrite.errors == []
    return rewrite.commit(store, "noc", None)


def test_texts_come_back_with_their_comments_and_disabled_rules(location):
    store = opened(location)
    assert write(store, a=TEXT, b="Rule c: Set Exponent 3").what == "add a, b, c"
    second = write(store, b=None)
    snapshot = opened(location).read()
    assert texts_of(snapshot) == {"a.policy": TEXT}
    assert [rule.enabled for rule in snapshot.groups[0].rules] == [True, False]
    assert rule_lines([snapshot]) == [{"a.policy": {"a": 2, "b": 4}}]
    assert (second.who, second.what) == ("noc", "remove c")
    assert store.history()[-1] == second
    assert store.texts_at(1) == {"a.policy": TEXT, "b.policy": "Rule c: Set Exponent 3\n"}
    assert not edit(store, a=TEXT.replace("\n", "\r\n")).changes_anything
    assert store.why_read_only() is None
    assert opened(location).read().version == snapshot.version


def test_a_change_that_is_overtaken_writes_nothing(location):
    store = opened(location)
    write(store, a=TEXT)
    mine = edit(store, a="Set MaxHops 9\n")
    put(location, a="Set MaxHops 7\n")
    with pytest.raises(ChangedMeanwhile):
        mine.commit(store, "noc", None)
    assert texts_of(store.read()) == {"a.policy": "Set MaxHops 7\n"}


def test_findings_point_into_the_texts_of_the_whole_policy(location):
    store = opened(location)
    write(store, z="\n".join(["# one", "# two", "Rule z: Set MaxHops 4"]))
    rewrite = edit(store, a="Rule a: Set MaxHops 5\n\nIf OA=EF thn")
    found = [(x.file, x.diagnostic.at.line, x.diagnostic.code) for x in rewrite.findings]
    assert found == [("a.policy", 3, "syntax"), ("z.policy", 3, "conflict")]
    assert len(rewrite.errors) == 2


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8", "\r\n"), ("cp1252", "\r\n")]
)
def test_a_folder_keeps_the_layout_that_was_typed_and_the_files_encoding(
    tmp_path, encoding, line_end
):
    def saved(text):
        return text.replace("\n", line_end).encode(encoding)

    (tmp_path / "a.policy").write_bytes(saved("# Zürich\nSet MaxHops 4\n"))
    (tmp_path / "b.policy").write_bytes(untouched := "\ufeffset   exponent 3".encode())
    typed = "# Zürich\n\n\n\tset   MAXHOPS 4  \n"
    write(opened(tmp_path), a=typed)
    assert (tmp_path / "a.policy").read_bytes() == saved(typed)
    assert (tmp_path / "b.policy").read_bytes() == untouched


@pytest.mark.parametrize(
    "name", ["../x", "a/b", "/x", "a\\b", ".x", "#x", "~x", " x", "a\nb", "a\0", "é" * 125, ""]
)
def test_a_name_that_would_not_be_read_from_the_folder_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot name a policy file"):
        edit(opened(tmp_path), **{name: "Set MaxHops 4"})


def test_a_broken_file_is_mended_and_its_text_stays_in_the_history(tmp_path):
    (tmp_path / "a.policy").write_text("Set MaxHops 4\nIf OA=EF thn\n")
    (tmp_path / "b.policy").write_bytes(b"PK\x03\x04")
    store = opened(tmp_path)
    assert [fault.at.file for fault in unshown_faults(store.read())] == [str(tmp_path / "b.policy")]
    assert [one.file for one in edit(store, a="Set MaxHops 4").findings] == [None]
    write(store, a="Set MaxHops 4", b=None)
    assert store.read().faults == ()
    assert store.texts_at(1) == {"a.policy": "Set MaxHops 4\nIf OA=EF thn\n"}


def test_a_broken_entry_goes_only_with_its_own_group(slapd):
    base = slapd.new_base()
    (store,) = open_repositories([slapd.url(base)], slapd.options())
    write(store, a="Rule a: Set MaxHops 4\nRule b: Set Exponent 3", c="Set MaxPaths 2")
    slapd.replace(*slapd.find(base, "(trunklineSetting=MaxHops)"), "trunklineValue", "( 4")
    texts = texts_of(store.read())
    assert texts["a.policy"] == "Rule b: Set Exponent 3\n"
    assert edit(store, c="Set MaxPaths 3").errors
    assert edit(store, a=texts["a.policy"]).changes_anything
    write(store, a=texts["a.policy"])
    assert store.read().faults == ()


def test_only_the_errors_that_another_store_already_has_are_let_pass(tmp_path):
    for name, text in ("one", "Set Bad 1\n"), ("two", "Set Worse 1\nSet MaxHops 4\n"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.policy").write_text(text)
    both = {name: opened(tmp_path / name).read() for name in ("one", "two")}
    mended = rewriting(both, "one", {"a.policy": "Set Exponent 3"}, None)
    assert ([(x.store, x.file) for x in mended.findings], mended.errors) == (
        [("two", "a.policy")],
        [],
    )
    assert [x.code for x in rewriting(both, "one", {"a.policy": "Set MaxHops 5"}, None).errors] == [
        "conflict"
    ]


def test_a_directory_tells_an_account_that_may_only_read(slapd):
    url = slapd.url()
    write(open_repositories([url], slapd.options())[0], a=TEXT)
    for options, account in (slapd.options(READER), READER), (LdapOptions(), "anonymous"):
        assert (
            open_repositories([url], options)[0]
            .why_read_only()
            .startswith(f"{account} may only read")
        )


def why_read_only(folder, *wrapper):
    program = (
        "import trunkline.repository as r; print(r.open_repositories(['.'])[0].why_read_only())"
    )
    return subprocess.check_output([*wrapper, sys.executable, "-c", program], cwd=folder, text=True)


def test_a_single_file_and_a_protected_folder_say_why_they_cannot_be_changed(tmp_path):
    (tmp_path / "a.policy").write_text(TEXT)
    assert "single file" in opened(tmp_path / "a.policy").why_read_only()
    tmp_path.chmod(0o555)
    # Modes do not bind root until it gives up this capability.
    bound = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    said = why_read_only(tmp_path, *bound)
    tmp_path.chmod(0o755)
    assert "may not write to ." in said


def test_a_folder_that_is_mounted_read_only_as_by_systemd_says_so(tmp_path):
    apart = "unshare", "--map-root-user", "--mount"
    if subprocess.run([*apart, "true"]).returncode:
        pytest.skip("needs mount namespaces")
    mount = 'mount --bind -o ro "$PWD" "$PWD" && cd "$PWD" && exec "$@"'
    assert "ReadWritePaths" in why_read_only(tmp_path, *apart, "sh", "-c", mount, "sh")
