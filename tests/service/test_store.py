"""The database: versions, migrations, retention and the lock."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

from trunkline.errors import InputError
from trunkline.service.store import decisions, files, plans
from trunkline.service.store.database import Database, StorageError
from trunkline.service.store.decisions import Decision
from trunkline.service.store.files import StoredFile
from trunkline.service.store.lock import owning
from trunkline.service.store.schema import MIGRATIONS

NOW = datetime(2027, 1, 4, tzinfo=UTC)
FIGURES = plans.Figures(1, 0.5, 0.9, None, 0.0, 0)
RECORD = plans.PlanRecord(1, NOW, ("start",), None, "basis", "revision", ("A->B",), FIGURES)
NEW_COLUMN = ("ALTER TABLE plans ADD COLUMN later TEXT",)


@pytest.fixture
def path(tmp_path):
    with closing(Database(tmp_path / "odd ?#% name.db")) as database:
        with database.writing() as connection:
            plans.add(connection, RECORD)
        return database.path


def test_a_migration_keeps_the_content_and_shuts_older_releases_out(path):
    with closing(Database(path, [*MIGRATIONS, NEW_COLUMN])) as later, later.reading() as connection:
        assert plans.find(connection, 1) == RECORD
        assert connection.execute("SELECT later FROM plans").fetchall() == [(None,)]
    with pytest.raises(StorageError, match=f"schema version {len(MIGRATIONS) + 1}.*upgrade"):
        Database(path)


def test_a_migration_that_fails_changes_nothing(path):
    with pytest.raises(StorageError):
        Database(path, [*MIGRATIONS, NEW_COLUMN, NEW_COLUMN])
    Database(path, [*MIGRATIONS, NEW_COLUMN]).close()


def test_other_files_are_refused_and_left_alone(tmp_path):
    foreign, junk = tmp_path / "foreign.db", tmp_path / "junk.db"
    with closing(sqlite3.connect(foreign)) as connection:
        connection.execute("CREATE TABLE theirs (x)")
    junk.write_bytes(b"not a database " * 100)
    for file, why in (foreign, "another program's"), (junk, "is damaged"):
        before = file.read_bytes()
        with pytest.raises(StorageError, match=why):
            Database(file)
        assert file.read_bytes() == before


def test_the_database_stops_growing(path):
    sizes = []
    with closing(Database(path)) as database:
        for number in range(120):
            with database.writing() as connection:
                content = StoredFile.of("plan.json", [str(7**5000 % (10**4000 + number)).encode()])
                plan = plans.add(connection, RECORD)
                files.attach(connection, plan, {"plan": content, "network": StoredFile.of("n", [])})
                decisions.add(connection, NOW, Decision("applied", "x" * 500, plan=plan), keep=10)
                plans.prune(connection, keep=5)
                sizes.append(connection.execute("PRAGMA page_count").fetchone()[0])
        with database.reading() as connection:
            assert [record.id for record in plans.newest(connection, 99)] == [*range(121, 116, -1)]
            assert len(decisions.newest(connection, 99)) == 10
            assert files.file_of(connection, plan, "plan") == content
    assert sizes[-1] <= sizes[30] + 2


def test_the_state_has_one_owner_at_a_time(tmp_path):
    with owning(tmp_path), pytest.raises(InputError, match="another daemon"), owning(tmp_path):
        pass
    leftover = tmp_path / ".trunkline-0123.tmp"
    leftover.touch()
    with owning(tmp_path):
        assert not leftover.exists()
