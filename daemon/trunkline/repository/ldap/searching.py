"""Searches that give every entry or fail."""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from ldap3.core.results import RESULT_NO_SUCH_OBJECT
from ldap3.operation.search import compile_filter, parse_filter
from pyasn1.codec.ber.encoder import encode

from trunkline.repository.ldap import ber
from trunkline.repository.ldap.entries import Entry
from trunkline.repository.ldap.link import ENTRY, Link, Refused, check_result, decoding
from trunkline.repository.store import Unavailable

EVERYTHING = "(objectClass=*)"
_SEARCH = 0x63
_PAGED = "1.2.840.113556.1.4.319"
_PAGE_ENTRIES = 500
_MAX_ENTRIES = 1_000_000


class Scope(IntEnum):
    BASE = 0
    CHILDREN = 1
    SUBTREE = 2


def search_request(base: str, scope: Scope, matching: str, attributes: Sequence[str]) -> bytes:
    never_dereference = ber.integer(0, ber.ENUMERATED)
    no_limit = ber.integer(0)
    return ber.element(
        _SEARCH,
        ber.string(base),
        ber.integer(scope, ber.ENUMERATED),
        never_dereference,
        no_limit,
        no_limit,
        ber.FALSE,
        _compiled(matching),
        ber.sequence(*map(ber.string, attributes)),
    )


def search(
    link: Link, base: str, scope: Scope, attributes: Sequence[str], matching: str = EVERYTHING
) -> list[Entry]:
    """Nothing if the base does not exist. Raises Unavailable."""
    request = search_request(base, scope, matching, attributes)
    entries: list[Entry] = []
    cookie = b""
    with decoding():
        for _ in range(_MAX_ENTRIES // _PAGE_ENTRIES):
            page = ber.control(_PAGED, ber.sequence(ber.integer(_PAGE_ENTRIES), ber.string(cookie)))
            messages, done = link.request(request, *([] if scope is Scope.BASE else [page]))
            try:
                check_result(done)
            except Refused as refusal:
                if refusal.code == RESULT_NO_SUCH_OBJECT and not entries and not messages:
                    return []
                raise
            if any(message.tag != ENTRY for message in messages):
                raise Unavailable(
                    "part of the store is a referral to another server, which is not followed; "
                    "delete the referral entry"
                )
            entries += [Entry(*ber.entry(message.body)) for message in messages]
            paging = done.control(_PAGED)
            if not (cookie := paging[1][1] if paging else b""):
                return entries
    raise Unavailable(f"the store has more than {_MAX_ENTRIES:,} entries, which is the limit")


@lru_cache(maxsize=16)
def _compiled(matching: str) -> bytes:
    tree = parse_filter(matching, None, False, False, None, False)  # type: ignore[no-untyped-call]
    return bytes(encode(compile_filter(tree.elements[0])))  # type: ignore[no-untyped-call]
