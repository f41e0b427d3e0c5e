"""What every store must do."""

import re
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from tests.repository.stores import following, groups_of, location, opened, put, texts_of
from tests.slapd import slapd
from trunkline.errors import InputError
from trunkline.repository import load_policy
from trunkline.repository.content import rules_of
from trunkline.repository.incoming import read_incoming
from trunkline.repository.store import ChangedMeanwhile, Snapshot, Unavailable

__all__ = ["location", "slapd"]

CHECKOUT = Path(__file__).resolve().parents[2]
AWKWARD = """\
# Heading

# Above
Rule "a, \\"b\\" * (c) " priority 2:  # on the header
  If OA=EF
  # between
  then Set MaxPaths 2  # at the end
Rule Zürich: Set Exponent 2
Rule zürich: Set Exponent 2
#disabled: Set MaxHops 9
Set MaxHops 9

# Not now
#disabled: Rule off:  # why
#disabled:   If OA=BE
#disabled:   then Set MaxPaths 3

# The end
"""
WRITER = """
import sys
from tests.repository.stores import groups_of, opened
from trunkline.repository.changes import applying
from trunkline.repository.store import ChangedMeanwhile, Snapshot
location, me = sys.argv[1:]
for turn in range(8):
    texts = {side: f"Rule {side}-{me}-{turn}: Set Exponent 2" for side in ("left", "right")}
    while True:
        store = opened(location)
        proposal = applying(store.read(missing_ok=True), Snapshot(groups_of(**texts), ""))
        try:
            proposal.commit(store)
            break
        except ChangedMeanwhile:
            pass
"""


def test_a_missing_store_is_unavailable_and_never_empty(location):
    store = opened(location)
    for call in (store.read, store.history):
        with pytest.raises(Unavailable):
            call()
    assert store.read(missing_ok=True).groups == ()


def test_text_comes_back_as_it_went_in(location):
    texts = {"Odd, name": AWKWARD, "notes": "# Only a comment\n", "z": "Set MaxHops 9\n"}
    put(location, **texts)
    snapshot = opened(location).read()
    assert (snapshot.groups, snapshot.faults) == (groups_of(**texts), ())
    # Where within a rule its comments stand is layout, which a directory does not keep.
    comments = re.compile(r"# .*").findall
    assert comments(texts_of(snapshot.groups)["Odd, name"]) == comments(AWKWARD)
    assert [rule.enabled for rule in snapshot.groups[0].rules] == [1, 1, 1, 0, 1, 0]


def test_the_examples_come_back(location):
    examples, store = read_incoming([str(CHECKOUT / "policies")]).groups, opened(location)
    store.commit(store.read(missing_ok=True), examples, "examples")
    assert len(examples) > 3
    assert opened(location).read().groups == store.groups_at(1) == examples


def test_the_twin_of_a_disabled_rule_is_enforced_under_its_stored_name(location):
    put(location, a="#disabled: Set MaxHops 9", b="Set MaxHops 9")
    off, on = rules_of(opened(location).read().groups)
    assert [rule.name for rule in load_policy([location]).rules] == [on.name] == [f"{off.name}-2"]


def test_each_commit_is_a_revision_that_can_be_recalled(location):
    contents = [{"a": AWKWARD}, {"b": "Set Exponent 3\n"}, {}]
    made = [put(location, **texts) for texts in contents]
    store = opened(location)
    assert store.history() == made
    assert [(one.number, one.what) for one in made] == [(1, "put"), (2, "put"), (3, "put")]
    assert all(x.who and abs(x.when - datetime.now(UTC)) < timedelta(hours=1) for x in made)
    assert [*map(store.groups_at, (1, 2, 3))] == [groups_of(**texts) for texts in contents]
    assert store.read().groups == ()
    with pytest.raises(InputError, match="no revision 4"):
        store.groups_at(4)


def test_the_history_is_bounded(location, monkeypatch):
    for module in ("folder.committing", "ldap.revisions"):
        monkeypatch.setattr(f"trunkline.repository.{module}.KEPT_REVISIONS", 3)
    for number in range(5):
        put(location, a=f"Rule r{number}: Set Exponent 2")
    store = opened(location)
    assert [one.number for one in store.history()] == [3, 4, 5]
    assert rules_of(store.groups_at(3))[0].name == "r2"
    if Path(location).is_dir():  # A file and a listing for each revision.
        assert len([*Path(location, ".trunkline/objects").iterdir()]) == 6


@pytest.mark.parametrize("exists", [False, True])
def test_a_commit_on_a_stale_base_writes_nothing(location, exists):
    if exists:
        put(location, a="Set Exponent 2")
    store = opened(location)
    base = store.read(missing_ok=True)
    last = put(location, a="Set Exponent 3")
    with pytest.raises(ChangedMeanwhile):
        store.commit(base, groups_of(a="Set Exponent 4"), "late")
    assert texts_of(store.read().groups) == {"a": "Set Exponent 3\n"}
    assert store.history()[-1] == last


def test_writers_lose_nothing_and_a_reader_sees_only_whole_changes(location):
    put(location, base="Set Exponent 2")
    command = [sys.executable, "-c", WRITER, location]
    writers = [subprocess.Popen([*command, me], cwd=CHECKOUT) for me in "xyz"]
    sizes = set()
    try:
        while True:
            is_over = all(writer.poll() is not None for writer in writers)
            names = [rule.name for rule in load_policy([location]).rules]
            left, right = (
                {x[len(s) :] for x in names if x.startswith(s)} for s in ("left", "right")
            )
            assert left == right
            sizes.add(len(left))
            if is_over:
                break
    finally:
        for writer in writers:
            writer.kill()
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    assert left == {f"-{me}-{turn}" for me in "xyz" for turn in range(8)}
    assert len(sizes) > 1
    assert len(opened(location).history()) == 25


def test_follow_reports_the_absence_then_each_change(location):
    with following(location) as news:
        assert isinstance(news.get(timeout=30), Unavailable)
        for texts in ({"a": AWKWARD}, {"a": "Set Exponent 3\n", "b": "Set MaxHops 3\n"}, {}):
            put(location, **texts)
            while not isinstance(found := news.get(timeout=30), Snapshot):
                assert isinstance(found, Unavailable)
            assert found.groups == groups_of(**texts)
            assert found.version == opened(location).read().version
