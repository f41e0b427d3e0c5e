"""Both stores behind one fixture. Import it with `slapd`, which it starts only when needed."""

import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest

from trunkline.repository import open_repositories
from trunkline.repository.content import named
from trunkline.repository.group_text import group_text, parse_group
from trunkline.repository.store import Groups, Repository, Revision


@pytest.fixture(params=["folder", "ldap"])
def location(request, tmp_path: Path, monkeypatch) -> str:
    """Of a store that does not exist yet."""
    if request.param == "folder":
        return str(tmp_path / "store")
    server = request.getfixturevalue("slapd")
    for name, value in server.environment().items():
        monkeypatch.setenv(name, value)
    return server.url()


def opened(location: str | Path) -> Repository:
    return open_repositories([str(location)])[0]


def groups_of(**texts: str) -> Groups:
    """`a="..."` is the group a.policy."""
    parsed = [parse_group(f"{x}.policy", text, f"{x}.policy") for x, text in texts.items()]
    assert not any(faults for _, faults in parsed)
    return named(group for group, _ in parsed)


def texts_of(groups: Groups) -> dict[str, str]:
    return {group.name.removesuffix(".policy"): group_text(group) for group in groups}


def put(location: str | Path, **texts: str) -> Revision:
    store = opened(location)
    return store.commit(store.read(missing_ok=True), groups_of(**texts), "put")


@contextmanager
def following(location: str | Path) -> Iterator[queue.Queue]:
    news, stop = queue.Queue(), threading.Event()
    thread = threading.Thread(target=lambda: [*map(news.put, opened(location).follow(stop))])
    thread.start()
    try:
        yield news
    finally:
        stop.set()
        thread.join(30)
    assert not thread.is_alive()
