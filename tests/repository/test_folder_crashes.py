"""A folder commit that dies, or finds the disk full, at each of its steps."""

import errno
import itertools
import os
import shutil
import signal
from contextlib import suppress

import pytest

from tests.repository.stores import opened, put, texts_of
from trunkline.errors import InputError
from trunkline.repository.folder.scanning import scan

OLD = {"a": "Set Exponent 2\n", "b": "Set MaxHops 2\n", "c": "Set MaxPaths 2\n"}
NEW = {"a": "Set Exponent 3\n", "c": "Set MaxPaths 3\n", "d": "Set MaxHops 3\n"}


def fail_at(step, failure, patch, calls):
    count = itertools.count()

    def failing(real):
        def call(*arguments, **options):
            if next(count) == step:
                failure()
            return real(*arguments, **options)

        return call

    for name in calls:
        patch(os, name, failing(getattr(os, name)))


def killed_at(step, folder):
    """Whether the commit had that many steps."""
    if not (child := os.fork()):
        try:
            calls = ("fsync", "fchmod", "replace", "rename", "unlink", "mkdir", "rmdir")
            fail_at(step, lambda: os.kill(os.getpid(), signal.SIGKILL), setattr, calls)
            put(folder, **NEW)
            os._exit(0)
        finally:
            os._exit(1)
    ending = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert ending in (0, -signal.SIGKILL)
    return bool(ending)


def by_hand(folder):
    folder.mkdir()
    for name, text in OLD.items():
        (folder / f"{name}.policy").write_text(text)
    return folder


def on_disk(folder):
    return {file.stem: file.read_text() for file in folder.glob("*.policy")}


def without_writing(folder):
    return {file.path.stem: file.text for file in scan(folder).values()}


def test_a_killed_commit_is_whole_or_absent_and_the_next_one_works(tmp_path):
    outcomes = set()
    for step in itertools.count():
        folder = by_hand(tmp_path / str(step))
        if not killed_at(step, folder):
            break
        seen, history = without_writing(folder), opened(folder).history()
        assert (seen, len(history)) in ((OLD, 0), (NEW, 2))
        outcomes.add((seen == NEW, on_disk(folder) == seen))
        assert texts_of(opened(folder).read().groups) == on_disk(folder) == seen
        put(folder, e="Set Exponent 4")
        assert without_writing(folder) == on_disk(folder) == {"e": "Set Exponent 4\n"}
        kept = {path.name for path in (folder / ".trunkline").iterdir()}
        assert kept == {".gitignore", "history.json", "objects"}
    assert outcomes == {(False, True), (True, False), (True, True)}


def test_a_killed_first_commit_leaves_no_empty_store(tmp_path):
    folder = tmp_path / "store"
    for step in itertools.count():
        if not killed_at(step, folder):
            break
        assert not folder.exists() or on_disk(folder) == NEW
        shutil.rmtree(folder, ignore_errors=True)
    assert step > 10


def test_an_edit_after_a_crash_is_not_overwritten(tmp_path):
    for step in itertools.count():
        folder = by_hand(tmp_path / str(step))
        assert killed_at(step, folder)
        if without_writing(folder) == NEW:
            break
    (folder / "c.policy").write_text("Set MaxPaths 7\n")
    expected = NEW | {"c": "Set MaxPaths 7\n"}
    assert without_writing(folder) == texts_of(opened(folder).read().groups) == expected
    assert on_disk(folder) == expected


def test_a_full_disk_changes_all_or_nothing(tmp_path):
    def full():
        failures.append(step)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    failures, refused = [], 0
    for step in itertools.count():
        folder, made = by_hand(tmp_path / str(step)), None
        with pytest.MonkeyPatch.context() as patch, suppress(InputError):
            fail_at(step, full, patch.setattr, ("fsync", "mkdir"))
            made = put(folder, **NEW)
        assert on_disk(folder) == without_writing(folder) == (NEW if made else OLD)
        refused += not made
        if step not in failures:
            break
    assert refused > 10
