"""With real threads, and the real files driver."""

import json
import threading
import time
from dataclasses import replace

import pytest

from tests.routers.reconciling.goals import goal
from tests.routers.reconciling.simulated import HEAD_END, IN_PLACE, Box, Shelf
from trunkline.routers.files import FilesDriver, file_name
from trunkline.routers.reconciling.reconciler import Reconciler
from trunkline.routers.tunnels import Reserved


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def start(tmp_path):
    running = []

    def start(wanted, drivers=None, shelf=None, events=None, after=None):
        listener = ([] if events is None else events).append
        running.append(Reconciler(drivers or {}, FilesDriver(tmp_path), shelf or Shelf(), listener))
        if after:
            running[-1].succeed(after)
        running[-1].start()
        running[-1].want(wanted)
        return running[-1]

    yield start
    for one in running:
        one.stop()


class Watching(Box):
    def watch(self, news):
        self.news = news


def test_a_driver_that_hangs_or_is_broken_holds_up_no_other(start):
    hanging, broken, well = Box(HEAD_END), Box(HEAD_END), Watching(IN_PLACE)
    release, events = threading.Event(), []
    hanging.read = lambda intent, known: release.wait()
    broken.read = lambda intent, known: None
    booked = Reserved("b", "C", "D", "BE", ("C->D",), ("C->E", "E->D"), 1.0)
    wanted = replace(goal(AMPZ=1, BMQZ=1), reserved=(booked,))
    reconciler = start(wanted, {"A": hanging, "B": broken, "C": well}, events=events)
    until(lambda: well.splits and any(one[:2] == ("trouble", "B") for one in events))
    assert ("unsupported", "C", "The driver of C sets no backups.") in events
    until(lambda: reconciler.snapshot.routers["C"].state == "in-step")
    states = [standing.state for _, standing in reconciler.snapshot.lsps("C").values()]
    assert states == ["installed", "failed"]
    well.restart()
    well.news()
    until(lambda: well.splits)
    release.set()


def test_a_successor_reads_a_router_only_once_the_change_under_way_has_ended(start):
    slow, other, began, release = Box(IN_PLACE), Box(IN_PLACE), [], threading.Event()
    apply = slow.apply

    def apply_slowly(intent, change):
        began.append(change)
        release.wait()
        return apply(intent, change)

    slow.apply = apply_slowly
    first = start(goal(AMPZ=1), {"A": slow})
    until(lambda: began)
    first.stop()
    second = start(goal(AMPZ=1, CD=1), {"A": slow, "C": other}, after=first)
    until(lambda: other.splits and second.snapshot.routers["C"].state == "in-step")
    release.set()
    until(lambda: second.snapshot.settled)
    assert len(began) == 1


def test_a_ledger_of_a_later_version_stops_all_changes(start):
    box, shelf = Box(HEAD_END), Shelf()
    shelf.records = {"x": {"format": 2}}
    reconciler = start(goal(AMPZ=1), {"A": box}, shelf)
    until(lambda: reconciler.snapshot.error)
    assert "LSP x has a format" in reconciler.snapshot.error
    assert not box.changes


def test_files_are_written_only_when_they_change_and_claim_no_router(start, tmp_path):
    def follow(wanted):
        reconciler = start(wanted, shelf=shelf)
        until(lambda: reconciler.snapshot.settled)
        reconciler.stop()
        return reconciler.snapshot, {path.name: path.stat().st_ino for path in tmp_path.iterdir()}

    shelf = Shelf()
    snapshot, first = follow(goal(AMPZ=30, AMQZ=10, CD=1))
    assert {standing.state for _, standing in snapshot.lsps("A").values()} == {"written"}
    written = json.loads((tmp_path / file_name("A")).read_text())
    assert (written["format"], written["router"]) == (1, "A")
    assert [(one["links"][1], one["share"]) for one in written["tunnels"][0]["lsps"]] == [
        ("M->P", 0.75),
        ("M->Q", 0.25),
    ]
    _, second = follow(goal(AMPZ=30, AMQZ=10, CED=1))
    assert [name for name in first if first[name] != second[name]] == [file_name("C")]
    assert not shelf.records


def test_a_file_that_someone_else_wrote_is_kept(start, tmp_path):
    (path := tmp_path / file_name("A")).write_text("mine")
    events = []
    start(goal(AMPZ=1), events=events)
    until(lambda: events)
    assert "was not written by Trunkline" in events[0].text
    assert path.read_text() == "mine"


def test_file_names_are_safe_and_distinct():
    nodes = ["a", "A", "../a", "..", "a/b", "a b", "-rf", "\0", "\ud800", "é" * 500, "x" * 500]
    names = [file_name(node) for node in nodes]
    assert len({name.lower() for name in names}) == len(nodes)
    assert all(len(name) < 80 and "/" not in name and name[0] not in ".-" for name in names)
