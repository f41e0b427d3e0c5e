"""Keeps a mirror current: by syncrepl (RFC 4533) where the server has it, else by polling."""

import time
from collections.abc import Iterator
from threading import Event

from trunkline.repository.ldap import ber
from trunkline.repository.ldap.entries import OPERATIONAL, PRESENT
from trunkline.repository.ldap.link import (
    ENTRY,
    INTERMEDIATE,
    REFERENCE,
    Link,
    Message,
    Refused,
    check_result,
    decoding,
)
from trunkline.repository.ldap.mirror import Mirror
from trunkline.repository.ldap.searching import Scope, search_request
from trunkline.repository.store import Unavailable

_SYNC, _STATE, _DONE = (f"1.3.6.1.4.1.4203.1.9.1.{number}" for number in (1, 2, 3))
_REFRESH_ONLY, _REFRESH_AND_PERSIST = 1, 3
_DELETED = b"\x03"
_TICK_S = 0.5
_QUIET_S = 0.03
_LISTED_PER_S = 500
_AUDIT_S = 300
_MOST_ENDED = 3
"""A server that has ended so many subscriptions is polled for a while."""


def watch(link: Link, mirror: Mirror, stop: Event) -> Iterator[None]:
    """Yields after each update, and at least once a tick. Raises Unavailable."""
    ended = 0
    while not stop.is_set():
        subscribed = ended < _MOST_ENDED and _subscribe(link, mirror.head_dn)
        mirror.reconcile(link)
        yield
        yield from (_listen if subscribed else _poll)(link, mirror, stop)
        ended = ended + 1 if subscribed else 0


def _subscribe(link: Link, head_dn: str) -> bool:
    """Starts from the server's present state, since a refresh would run into the size limit."""

    def request(scope: Scope, mode: int, *cookie: bytes) -> tuple[bytes, bytes]:
        value = ber.sequence(ber.integer(mode, ber.ENUMERATED), *map(ber.string, cookie))
        return search_request(head_dn, scope, PRESENT, (OPERATIONAL,)), ber.control(_SYNC, value)

    with decoding():
        _, done = link.request(*request(Scope.BASE, _REFRESH_ONLY))
        try:
            check_result(done)
        except Refused:
            # Polling works without the control, and reports any other cause itself.
            return False
        cookie = dict(done.control(_DONE)).get(ber.STRING)
    if cookie:
        link.subscribe(*request(Scope.SUBTREE, _REFRESH_AND_PERSIST, cookie))
    return bool(cookie)


def _listen(link: Link, mirror: Mirror, stop: Event) -> Iterator[None]:
    """Takes the stream only as word of what to fetch, and returns if the server ends it.

    slapd announces each write of a transaction at once: before the commit, and even if it aborts.
    """
    awaited: dict[str, tuple[str | None, float]] = {}
    pause = _TICK_S
    audited = time.monotonic()
    while not stop.is_set():
        news = link.news(pause)
        until = time.monotonic() + _TICK_S
        while news and time.monotonic() < until and (more := link.news(_QUIET_S)):
            news += more
        now = time.monotonic()
        for message in news:
            if message.tag in (ENTRY, REFERENCE):
                dn, csn = _announced(message)
                awaited[dn] = csn, now + link.timeout_s
            elif message.tag != INTERMEDIATE:
                stop.wait(_TICK_S)
                return
        if awaited:
            mirror.refetch(link, awaited)
        # This also notices a server that has died in silence.
        elif not mirror.head_is_current(link) or now > audited + _AUDIT_S:
            mirror.reconcile(link)
            audited = now
        awaited = {
            dn: (csn, expiry)
            for dn, (csn, expiry) in awaited.items()
            if now < expiry and not _has_arrived(csn, mirror.csn(dn.lower()))
        }
        pause = min(_TICK_S, _QUIET_S if news else 2 * pause) if awaited else _TICK_S
        yield


def _announced(message: Message) -> tuple[str, str | None]:
    """An entry's DN and new CSN, which is None if it is gone."""
    if message.tag == REFERENCE:
        raise Unavailable("a referral was added to the store; delete it")
    with decoding():
        dn, attributes = ber.entry(message.body)
        is_gone = message.control(_STATE)[0][1] == _DELETED
        return dn, None if is_gone else attributes.get(OPERATIONAL, [""])[0]


def _has_arrived(announced: str | None, held: str | None) -> bool:
    return held is None if announced is None else held is not None and held >= announced


def _poll(link: Link, mirror: Mirror, stop: Event) -> Iterator[None]:
    """Returns now and then, and while the store is missing, for another try at subscribing."""
    started = listed = time.monotonic()
    while not stop.wait(_TICK_S):
        if not mirror.entries or time.monotonic() > started + _AUDIT_S:
            return
        # Only a full listing shows a deletion that left its link behind.
        if time.monotonic() > listed + max(1, len(mirror.entries) / _LISTED_PER_S):
            mirror.reconcile(link)
            listed = time.monotonic()
        else:
            mirror.fetch_newer(link)
        yield
