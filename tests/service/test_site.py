import errno
import shutil

import pytest

from trunkline.errors import InputError
from trunkline.service.site import SITE_ENTRIES, create_site


def test_a_site_joins_other_files_in_a_folder(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    create_site(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"notes.txt", *SITE_ENTRIES}
    assert list((tmp_path / "policies").glob("*.policy"))


def test_nothing_is_overwritten(tmp_path):
    (mine := tmp_path / "demands.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already has demands\.csv"):
        create_site(tmp_path)
    with pytest.raises(InputError, match="is a file"):
        create_site(mine)
    assert list(tmp_path.iterdir()) == [mine]
    assert mine.read_text() == "mine"


def test_a_full_disk_leaves_nothing_behind(tmp_path, monkeypatch):
    copy = shutil.copyfile

    def copy_until_full(source, target):
        copy(source, target)
        if source.name == "network.yaml":
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", copy_until_full)
    with pytest.raises(InputError, match="No space left"):
        create_site(tmp_path / "sites" / "new")
    assert list(tmp_path.iterdir()) == []
