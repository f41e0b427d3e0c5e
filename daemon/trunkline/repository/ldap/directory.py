"""The Repository on one or more replicas of a directory."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import count
from threading import Event
from typing import TypeVar

from trunkline.errors import InputError
from trunkline.policy.compiler import collector_paused
from trunkline.repository.group_text import group_text
from trunkline.repository.ldap import committing, revisions
from trunkline.repository.ldap.connecting import connect
from trunkline.repository.ldap.entries import Entry
from trunkline.repository.ldap.freshness import Seen
from trunkline.repository.ldap.link import Link, Refused
from trunkline.repository.ldap.mirror import Mirror
from trunkline.repository.ldap.options import LdapOptions
from trunkline.repository.ldap.searching import Scope, search
from trunkline.repository.ldap.snapshots import SnapshotReader
from trunkline.repository.ldap.transaction import (
    OutcomeUnknown,
    changed_meanwhile,
    refusal_to_write,
)
from trunkline.repository.ldap.tree import Incomplete, Tree, version_of
from trunkline.repository.ldap.url import Server, Url
from trunkline.repository.ldap.watching import watch
from trunkline.repository.store import Groups, Revision, Snapshot, Texts, Unavailable

Result = TypeVar("Result")

_SETTLE_S = 1.0
"""How long a replica, or a series of edits by another tool, may take to become whole."""
_FIRST_RETRY_S, _LONGEST_RETRY_S = 0.2, 5.0
_MISSING = "no policies are stored here, or this account cannot see them; run `policy apply`"


class Directory:
    def __init__(self, url: Url, options: LdapOptions) -> None:
        self._url = url
        self._options = options
        self._seen: Seen | None = None
        self._last_read: dict[str, Entry] = {}

    @property
    def location(self) -> str:
        return self._url.text

    @property
    def _account(self) -> str:
        return self._options.bind_dn or "anonymous"

    def read(self, *, missing_ok: bool = False) -> Snapshot:
        def work(link: Link, server: Server) -> Snapshot:
            mirror, reader = Mirror(self._url.head), SnapshotReader()
            mirror.reload(link)
            deadline = time.monotonic() + _SETTLE_S
            for attempt in count(1):
                if not mirror.entries:
                    break
                self._last_read = mirror.entries
                try:
                    return self._snapshot(server, mirror, reader)
                except Incomplete:
                    if attempt > 2 and time.monotonic() > deadline:
                        raise
                time.sleep(_SETTLE_S / 10)
                mirror.reconcile(link)
            if not missing_ok or (self._seen and self._seen.server != server):
                raise Unavailable(_MISSING)
            return Snapshot((), version_of({}))

        with collector_paused():
            return self._on_any_server(work)

    def why_read_only(self) -> str | None:
        refusal = self._on_any_server(lambda link, _: refusal_to_write(link, self._url.head))
        return refusal and f"{self._account} {refusal}"

    def commit(
        self,
        base: Snapshot,
        groups: Groups,
        what: str,
        *,
        who: str | None = None,
        texts: Texts | None = None,
    ) -> Revision:
        def work(link: Link, server: Server) -> Revision:
            mirror = Mirror(self._url.head, self._last_read)
            mirror.reconcile(link)
            if version_of(mirror.entries) != base.version:
                raise changed_meanwhile()
            draft = Revision(0, who or self._account, revisions.now(), what)
            with collector_paused():
                made = committing.commit(link, self._url, mirror.entries, base, groups, draft)
            newest = max([entry.csn for entry in mirror.entries.values()], default="")
            self._seen = Seen(server, made.number, newest, newest, groups)
            return made

        return self._on_any_server(work)

    def history(self) -> list[Revision]:
        def work(link: Link, _: Server) -> list[Revision]:
            entries = revisions.revision_entries(link, self._url.history)
            if not entries and not search(link, self._url.head, Scope.BASE, ("objectClass",)):
                raise Unavailable(_MISSING)
            return [revisions.revision_of(entry) for entry in entries]

        return self._on_any_server(work)

    def groups_at(self, number: int) -> Groups:
        groups = self._on_any_server(
            lambda link, _: revisions.groups_of(link, self._url.history, number)
        )
        if groups is None:
            message = f"there is no revision {number}; `policy history` lists those that are kept"
            raise InputError(message, self.location)
        return groups

    def texts_at(self, number: int) -> Texts:
        return {group.name: group_text(group) for group in self.groups_at(number)}

    def follow(self, stop: Event) -> Iterator[Snapshot | InputError]:
        mirror, reader = Mirror(self._url.head), SnapshotReader()
        last: str | None = None
        pause = _FIRST_RETRY_S
        while not stop.is_set():
            failures: dict[Server, InputError] = {}
            for server in self._url.servers:
                started = time.monotonic()
                try:
                    for news in self._session(server, mirror, reader, stop):
                        state = news.version if isinstance(news, Snapshot) else str(news)
                        if state != last:
                            last = state
                            yield news
                        if time.monotonic() > started + _LONGEST_RETRY_S:
                            failures, pause = {}, _FIRST_RETRY_S
                except InputError as error:
                    failures[server] = error
                if stop.is_set():
                    return
            last = None
            yield self._failure(failures)
            stop.wait(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, _LONGEST_RETRY_S)

    def _session(
        self, server: Server, mirror: Mirror, reader: SnapshotReader, stop: Event
    ) -> Iterator[Snapshot | InputError]:
        with closing(connect(server, self._options, stop)) as link:
            judged: dict[str, Entry] | None = None
            doubted_since: float | None = None
            for _ in watch(link, mirror, stop):
                if mirror.entries is judged and doubted_since is None:
                    continue
                now = time.monotonic()
                doubted_s = now - (doubted_since or now)
                # What looks wrong may be only a stale mirror. Often the rest is on its way.
                if looked_again := doubted_s > _SETTLE_S / 4:
                    mirror.reconcile(link)
                news: Snapshot | InputError
                try:
                    news = self._snapshot(server, mirror, reader)
                    is_settled = looked_again or not news.faults
                except Unavailable as error:
                    is_settled = doubted_s > _SETTLE_S
                    if is_settled and len(self._url.servers) > 1:
                        raise
                    news = self._failure({server: error})
                if is_settled:
                    judged, doubted_since = mirror.entries, None
                    yield news
                else:
                    doubted_since = doubted_since or now

    def _snapshot(self, server: Server, mirror: Mirror, reader: SnapshotReader) -> Snapshot:
        if not mirror.entries:
            raise Unavailable(_MISSING)
        tree = Tree(mirror.entries)
        snapshot = reader.snapshot(tree)
        seen = Seen.of(server, tree, snapshot.groups)
        if self._seen:
            seen.check_follows(self._seen)
        self._seen = seen
        return snapshot

    def _on_any_server(self, work: Callable[[Link, Server], Result]) -> Result:
        failures: dict[Server, InputError] = {}
        for server in self._url.servers:
            try:
                with closing(connect(server, self._options, Event())) as link:
                    return work(link, server)
            except OutcomeUnknown as error:
                raise self._failure({server: error}) from None
            except Unavailable as error:
                failures[server] = error
            except InputError as error:
                raise self._failure({server: error}) from None
        raise self._failure(failures)

    def _failure(self, failures: dict[Server, InputError]) -> InputError:
        *_, error = failures.values()
        if error.file is not None:
            return error
        kind = Unavailable if isinstance(error, Refused) else type(error)
        if len(self._url.servers) == 1:
            return kind(error.message, self.location)
        causes = [f"{server}: {failure.message}" for server, failure in failures.items()]
        return kind("\n".join(causes), self.location)
