"""Writes changes all or nothing (RFC 5805), each only if its entry is as we read it (RFC 4528)."""

import time
from collections.abc import Sequence

from ldap3.core import results

from trunkline.repository.ldap import ber
from trunkline.repository.ldap.changes import Change
from trunkline.repository.ldap.entries import OPERATIONAL, REMOVED, Attributes
from trunkline.repository.ldap.link import Link, Refused, check_result, decoding
from trunkline.repository.ldap.searching import Scope, search
from trunkline.repository.store import ChangedMeanwhile, Unavailable

_START, _MEMBER, _END = (f"1.3.6.1.1.21.{number}" for number in (1, 2, 3))
_ASSERTION = "1.3.6.1.1.12"
_MODIFY, _ADD, _DELETE, _EXTENDED, _RESPONSE_VALUE = 0x66, 0x68, 0x4A, 0x77, 0x8B
_EQUALITY_FILTER = 0xA3
_REPLACE = ber.integer(2, ber.ENUMERATED)
_SECONDS_PER_CHANGE = 0.002
"""The server does all of its work at the end."""
_THREAD_GRACE_S = 0.015
_LOST_RACE = (
    results.RESULT_ASSERTION_FAILED,
    results.RESULT_ENTRY_ALREADY_EXISTS,
    results.RESULT_NO_SUCH_OBJECT,
    results.RESULT_NOT_ALLOWED_ON_NON_LEAF,
)
_DELETE_VALUES = ber.integer(1, ber.ENUMERATED)
_NO_RIGHT = "may only read this directory; bind with an account that may write"
_REPLICA = "is connected to a read-only server; list the writable one first"
_REFUSALS = {
    results.RESULT_STRONGER_AUTH_REQUIRED: _NO_RIGHT,
    results.RESULT_INSUFFICIENT_ACCESS_RIGHTS: _NO_RIGHT,
    results.RESULT_REFERRAL: _REPLICA,
    results.RESULT_UNWILLING_TO_PERFORM: _REPLICA,
}


class OutcomeUnknown(Unavailable):
    """The commit was sent and no answer came. Unlike after other errors, it may have happened."""


def changed_meanwhile() -> ChangedMeanwhile:
    return ChangedMeanwhile("someone else changed the rules, so nothing was written; try again")


def refusal_to_write(link: Link, head_dn: str) -> str | None:
    """Asks to delete a value that no head has. slapd checks the right before it misses that."""
    deletion = ber.sequence(_DELETE_VALUES, *_encoded({"trunklineDigest": ["none"]}))
    try:
        with decoding():
            operation = ber.element(_MODIFY, ber.string(head_dn), ber.sequence(deletion))
            check_result(link.request(operation)[1])
    except Refused as refusal:
        return _REFUSALS.get(refusal.code)
    return None


def transact(link: Link, changes: Sequence[Change], revision: int) -> None:
    """Raises ChangedMeanwhile or Unavailable. A server drops a transaction with its connection."""
    with decoding():
        _, started = link.request(ber.element(_EXTENDED, ber.string(_START, 0x80)))
        name = dict(check_result(started)).get(_RESPONSE_VALUE, b"")
        member = ber.control(_MEMBER, name)
        # One at a time: slapd gives requests to several threads, which would mix up their order.
        try:
            for change in changes:
                check_result(link.request(_operation(change), member, *_assertion(change))[1])
        except Refused:
            _let_threads_finish(link)
            raise
    _let_threads_finish(link)
    end = ber.element(
        _EXTENDED, ber.string(_END, 0x80), ber.string(ber.sequence(ber.string(name)), 0x81)
    )
    try:
        with decoding():
            check_result(link.request(end, extra_s=_SECONDS_PER_CHANGE * len(changes))[1])
    except Refused as refusal:
        if refusal.code in _LOST_RACE:
            raise changed_meanwhile() from None
        raise
    except Unavailable as error:
        raise OutcomeUnknown(
            f"the commit was sent, but {error.message.partition(';')[0]}, so it is unknown whether "
            f"all of the change was written or none; run `trunkline policy history` and see "
            f"whether revision {revision} is yours"
        ) from None


def _let_threads_finish(link: Link) -> None:
    """slapd 2.5 answers a write before its thread is done with it, and crashes if the end of the
    transaction comes in between. No request waits for that thread, so we leave it time and turns.
    """
    for _ in range(2):
        time.sleep(_THREAD_GRACE_S)
        search(link, "", Scope.BASE, ("1.1",))


def sweep(link: Link, head_dn: str) -> None:
    """Deletes the entries that are marked as removed, unless another writer gets there first."""
    marked = search(link, head_dn, Scope.SUBTREE, (OPERATIONAL,), f"(trunklineStamp={REMOVED})")
    for entry in sorted(marked, key=lambda entry: -len(entry.dn)):
        change = Change(entry, None)
        try:
            with decoding():
                check_result(link.request(_operation(change), *_assertion(change))[1])
        except Refused as refusal:
            if refusal.code not in _LOST_RACE:
                raise


def _operation(change: Change) -> bytes:
    old, new = change
    if old and new:
        replacements = [ber.sequence(_REPLACE, one) for one in _encoded(change.replaced())]
        return ber.element(_MODIFY, ber.string(old.dn), ber.sequence(*replacements))
    if new:
        return ber.element(_ADD, ber.string(new.dn), ber.sequence(*_encoded(new.attributes)))
    assert old
    return ber.string(old.dn, _DELETE)


def _assertion(change: Change) -> list[bytes]:
    if not change.old:
        return []
    unchanged = ber.element(_EQUALITY_FILTER, ber.string(OPERATIONAL), ber.string(change.old.csn))
    return [ber.control(_ASSERTION, unchanged)]


def _encoded(attributes: Attributes) -> list[bytes]:
    return [
        ber.sequence(ber.string(name), ber.element(ber.SET, *map(ber.string, values)))
        for name, values in attributes.items()
    ]
