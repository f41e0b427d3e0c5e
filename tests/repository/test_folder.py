"""What only a folder has: files that people edit."""

import os
import random
import time

import pytest

from tests.command_line import trunkline
from tests.repository.stores import following, groups_of, opened, put, texts_of
from trunkline.errors import InputError
from trunkline.policy import parse_policy
from trunkline.repository import open_repositories
from trunkline.repository.changes import applying, disabling, enabling, removing, rolling_back
from trunkline.repository.content import rules_of
from trunkline.repository.store import Snapshot, Unavailable

BY_HAND = """\
# Heading


rule a:   set Exponent 2   # моё
  # About b
Rule b: if OA=EF

then Set MaxPaths 2
#disabled: this is prose
Rule c:  Set MaxHops  5
"""


def change(folder, propose, *arguments, **options):
    store = opened(folder)
    return propose(store.read(), *arguments, **options).commit(store)


def files(**texts):
    return Snapshot(groups_of(**texts), "")


@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "cp1251")])
def test_a_commit_keeps_other_files_and_the_layout_of_other_rules(tmp_path, line_end, encoding):
    file, other = tmp_path / "a.policy", tmp_path / "other.policy"
    file.write_text(BY_HAND, encoding, newline=line_end)
    file.chmod(0o640)
    other.write_text("set  CostWeight 2")
    original, untouched = file.read_bytes(), other.stat()
    change(tmp_path, disabling, ["b", "c"])
    assert [rule.name for rule in parse_policy(file.read_text(encoding), "a").rules] == ["a"]
    change(tmp_path, enabling, ["b", "c"])
    assert file.read_bytes() == original
    change(tmp_path, removing, ["b"])
    assert (
        file.read_text(encoding)
        == BY_HAND[: BY_HAND.index("  # Ab")] + BY_HAND[BY_HAND.index("#dis") :]
    )
    store = opened(tmp_path)
    rolling_back(store).commit(store)
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == (original, 0o640)
    assert (other.stat().st_ino, other.stat().st_mtime) == (untouched.st_ino, untouched.st_mtime)


@pytest.mark.parametrize("seed", range(5))
def test_any_rules_can_be_disabled_and_stay_so_through_fmt(tmp_path, seed):
    chance = random.Random(seed)
    shapes = (
        "Rule r{}: Set Exponent 2",
        "  Rule r{}:  # x\n If OA=EF\n#disabled: Set MaxHops 1\n\nthen Set MaxPaths 2",
        "Rule r{}: If OA=BE then Set MaxHops 4\n , Set MaxPaths 2 # y",
    )
    gaps = ("\n", "\n\n", "\n# note\n", "\n#disabled: no rule\n", "\n#disabled:\n")
    file = tmp_path / "a.policy"
    file.write_text(
        "".join(chance.choice(shapes).format(n) + chance.choice(gaps) for n in range(20))
    )
    off = {f"r{n}" for n in chance.sample(range(20), 12)}
    before = opened(tmp_path).read().groups
    change(tmp_path, disabling, off)
    assert trunkline("policy", "fmt", tmp_path).returncode == 0
    plain = {rule.name for rule in parse_policy(file.read_text(), "a").rules}
    assert plain == {f"r{n}" for n in range(20)} - off
    change(tmp_path, enabling, off)
    assert opened(tmp_path).read().groups == before


def test_an_edit_by_hand_becomes_a_revision_and_the_version_follows_content(tmp_path, monkeypatch):
    monkeypatch.setenv("SUDO_USER", "operator")
    put(tmp_path, a="Set Exponent 2")
    store = opened(tmp_path)
    first = store.read().version
    (tmp_path / "a.policy").write_text("Set Exponent 3\n")
    assert store.read().version != first
    assert rolling_back(store).commit(store).who == "operator"
    assert store.read().version == first
    assert store.history()[1].what == "changed with another tool"
    assert texts_of(store.groups_at(2)) == {"a": "Set Exponent 3\n"}


@pytest.mark.parametrize("broken", [b"Rule a: Set Exponent\n", b"\x00\x01\x02 no text"])
def test_a_broken_file_is_mended_only_on_purpose_and_is_kept(tmp_path, broken):
    put(tmp_path, a="Rule a: Set Exponent 2", b="Rule b: Set MaxHops 2")
    (tmp_path / "a.policy").write_bytes(broken)
    for refused in ((removing, ["b"]), (enabling, ["b"]), (applying, files(b="Set MaxHops 3"))):
        with pytest.raises(InputError, match="apply that file again, or roll back"):
            change(tmp_path, *refused)
    change(tmp_path, applying, files(a="Rule a: Set Exponent 4"))
    assert not opened(tmp_path).read().faults
    with pytest.raises(InputError, match="has syntax errors") as caught:
        opened(tmp_path).groups_at(2)
    assert (tmp_path / str(caught.value).rpartition(" ")[2]).read_bytes() == broken


def test_a_piece_of_a_broken_rule_is_neither_kept_nor_dropped_in_silence(tmp_path):
    (tmp_path / "a.policy").write_text("If OA EF then Set MaxHops 2,\n  Set MaxPaths 1\n")
    mended = files(a="If OA=EF then Set MaxHops 2, Set MaxPaths 1")
    with pytest.raises(InputError, match="broken"):
        change(tmp_path, applying, mended)
    change(tmp_path, applying, mended, prune=True)
    assert opened(tmp_path).read().groups == mended.groups


def test_a_file_counts_once_and_alone_is_read_only(tmp_path):
    put(tmp_path, a="Rule a: Set Exponent 2", b="Rule b: Set MaxHops 2")
    stores = open_repositories([f"{tmp_path}/b.policy", str(tmp_path), f"{tmp_path}/."])
    assert [[x.name for x in rules_of(one.read().groups)] for one in stores] == [["b"], ["a"], []]
    with pytest.raises(InputError, match="single file"):
        stores[0].commit(stores[0].read(), (), "nothing")


def test_a_linked_file_is_written_through(tmp_path):
    (folder := tmp_path / "store").mkdir()
    (tmp_path / "real").write_text("Set Exponent 2\n")
    (folder / "a.policy").symlink_to("../real")
    put(folder, a="Set Exponent 3")
    assert (tmp_path / "real").read_text() == "Set Exponent 3\n"


def test_readers_of_the_folder_can_read_what_a_strict_umask_wrote(tmp_path):
    tmp_path.chmod(0o755)
    umask = os.umask(0o077)
    try:
        put(tmp_path, a="Set Exponent 2")
    finally:
        os.umask(umask)
    assert {path.stat().st_mode & 0o777 for path in tmp_path.rglob("*")} == {0o644, 0o755}


@pytest.mark.parametrize(
    ("index", "message"), [("[", "damaged"), ('{"format": 2, "revisions": []}', "newer format")]
)
def test_an_unreadable_history_is_reported(tmp_path, index, message):
    put(tmp_path, a="Set Exponent 2")
    (tmp_path / ".trunkline/history.json").write_text(index)
    with pytest.raises(Unavailable, match=message):
        opened(tmp_path).read()


def test_follow_takes_no_half_saved_file_and_no_absence_for_deleted_rules(tmp_path):
    put(folder := tmp_path / "store", a="Set MaxDelay 40ms")
    file = folder / "a.policy"
    with following(folder) as news:

        def next_news():
            found = news.get(timeout=30)
            return texts_of(found.groups) if isinstance(found, Snapshot) else str(found)

        assert next_news() == {"a": "Set MaxDelay 40ms\n"}
        file.rename(folder / "a.policy~")
        time.sleep(0.21)
        file.write_text("Set MaxDelay 45ms\n")
        assert next_news() == {"a": "Set MaxDelay 45ms\n"}
        file.write_text("")
        assert "delete the file" in next_news()
        file.write_text("Set MaxDelay 4")
        assert "end it with a line break" in next_news()
        file.write_text("Set MaxDelay 4\n")
        assert next_news() == {"a": "Set MaxDelay 4\n"}
        folder.rename(tmp_path / "away")
        assert "no such file or folder" in next_news()
        (tmp_path / "away").rename(folder)
        assert next_news() == {"a": "Set MaxDelay 4\n"}
        file.unlink()
        assert next_news() == {}
