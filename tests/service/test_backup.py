import resource
import shutil
import sqlite3
import threading
from contextlib import closing
from datetime import UTC, datetime

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from trunkline.errors import InputError
from trunkline.service.store import decisions, files
from trunkline.service.store.backup import back_up
from trunkline.service.store.database import Database


@pytest.fixture
def database(tmp_path):
    (tmp_path / "state").mkdir()
    with closing(Database(tmp_path / "state/trunkline.db")) as opened:
        yield opened


def write(database, number):
    """Two tables that agree only between transactions."""
    with database.writing() as connection:
        files.hold(connection, "demands", files.StoredFile.of(str(number), [b"%d" % number]))
        decisions.add(connection, datetime.now(UTC), decisions.Decision("link", str(number)), 100)


def test_a_backup_taken_during_writes_restores_the_plan_and_the_tokens(tmp_path):
    backup, done, changes = tmp_path / "backup.db", threading.Event(), []
    with Daemon(write_site(tmp_path / "old")) as daemon:

        def keep_writing():
            while not done.is_set():
                changes.append(daemon.post("pause"))

        plan = daemon.call("GET", "plan").content
        (writer := threading.Thread(target=keep_writing)).start()
        result = trunkline("backup", "-c", daemon.config, backup)
        done.set()
        writer.join()
    assert (result.returncode, backup.stat().st_mode & 0o777) == (0, 0o600), result.stderr
    assert len(changes) > 1
    # Other demands, so that the plan can only have come from the backup.
    config = write_site(tmp_path / "new", mbps=1)
    (state := tmp_path / "new/state").mkdir()
    shutil.copy(backup, state / "trunkline.db")
    shutil.copy(daemon.state / "admin.token", state)
    with Daemon(config) as restored:
        assert restored.call("GET", "plan", token=daemon.token).content == plan
    # The first daemon was killed, so its last changes are only in the write-ahead log.
    assert "with 1 plan " in trunkline("backup", "-c", daemon.config, backup).stdout


def test_every_backup_is_of_one_moment(tmp_path, database):
    done, seen = threading.Event(), set()

    def keep_writing(number=0):
        while not done.is_set():
            write(database, number := number + 1)

    write(database, 0)
    (writer := threading.Thread(target=keep_writing)).start()
    try:
        while len(seen) < 20:
            back_up(database.path.parent, tmp_path / "copy")
            with closing(sqlite3.connect(tmp_path / "copy")) as copy:
                seen.add(name := files.held(copy, "demands").name)
                assert decisions.newest(copy, 1)[0].decision.text == name
    finally:
        done.set()
        writer.join()


@pytest.mark.parametrize(
    "name",
    [
        *("state/trunkline.db", "state/trunkline.db-wal", "state/trunkline.db-journal"),
        *("state/admin.token", "state", "symbolic", "hard", "notes.txt", "missing/backup"),
    ],
)
def test_nothing_but_a_backup_is_replaced(tmp_path, database, name):
    (tmp_path / "symbolic").symlink_to(database.path)
    (tmp_path / "hard").hardlink_to(database.path)
    (tmp_path / "notes.txt").write_text("mine")
    before = {path: path.stat().st_ino for path in tmp_path.rglob("*")}
    with pytest.raises(InputError) as raised:
        back_up(database.path.parent, tmp_path / name)
    assert raised.value.file == str(tmp_path / name)
    assert {path: path.stat().st_ino for path in tmp_path.rglob("*")} == before


def test_no_space_or_a_damaged_state_leaves_the_earlier_backup(tmp_path, database):
    (folder := tmp_path / "backups").mkdir()
    config, backup = write_site(tmp_path), folder / "backup.db"
    write(database, 1)
    back_up(database.path.parent, backup)
    earlier = backup.read_bytes()
    write(database, 2)
    little = resource.RLIMIT_FSIZE, (len(earlier) - 1,) * 2
    full = trunkline("backup", "-c", config, backup, preexec_fn=lambda: resource.setrlimit(*little))
    with database.writing() as connection:
        connection.execute("UPDATE blobs SET content = substr(content, 1, 12)")
    damaged = trunkline("backup", "-c", config, backup)
    assert (full.returncode, "backup.db: cannot be written" in full.stderr) == (2, True)
    assert (damaged.returncode, "trunkline.db: is damaged" in damaged.stderr) == (2, True)
    assert {path: path.read_bytes() for path in folder.iterdir()} == {backup: earlier}


def test_without_a_state_there_is_nothing_to_back_up(tmp_path):
    with pytest.raises(InputError, match="start the daemon once"):
        back_up(tmp_path, tmp_path / "backup")
    assert not list(tmp_path.iterdir())
