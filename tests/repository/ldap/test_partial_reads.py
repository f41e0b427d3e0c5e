"""Part of the content is an error, never fewer rules."""

import pytest

from tests.repository.ldap.stores import Store, before_call, groups, many
from tests.slapd import READER, ROOT
from trunkline.repository.ldap import directory
from trunkline.repository.ldap.link import Link
from trunkline.repository.store import Unavailable


@pytest.fixture(autouse=True)
def no_wait_for_the_rest(monkeypatch):
    monkeypatch.setattr(directory, "_SETTLE_S", 0.01)


def second_page():
    pages = []
    return lambda _, request, *controls: bool(controls) and (pages.append(1) or len(pages) == 2)


def test_the_default_size_limit(start_slapd):
    store = Store(start_slapd(size_limit="500"))
    store.write(many(200))
    with pytest.raises(Unavailable, match=r"sizeLimitExceeded.*size\.prtotal"):
        store.read()


def test_a_connection_lost_between_pages(start_slapd, monkeypatch):
    store = Store(start_slapd())
    store.write(many(200))
    before_call(monkeypatch, Link, "request", store.server.kill, second_page())
    with pytest.raises(Unavailable, match="connection"):
        store.read()


def test_a_commit_between_pages(store, monkeypatch):
    store.write(many(200))
    before_call(monkeypatch, Link, "request", lambda: store.write(many(200, 9)), second_page())
    assert store.open().read().groups == groups(many(200, 9))


@pytest.mark.parametrize(
    "hidden",
    [
        "filter=(pcimRuleName=r1)",
        "filter=(objectClass=pcimGroup)",
        "filter=(objectClass=trunklineHead)",
        "attrs=pcimRuleEnabled",
        "attrs=entryCSN",
    ],
)
def test_missing_rights(start_slapd, hidden):
    rights = f'access to {hidden} by dn.exact="{READER}" none by * break'
    store = Store(start_slapd(database=rights))
    store.write(many(2))
    with pytest.raises(Unavailable, match="this account"):
        store.open(READER).read()


def test_a_referral(store):
    store.write(many(1))
    referral = f"dn: {store.dn('far')}\nobjectClass: referral\nobjectClass: extensibleObject\n"
    store.server.modify(f"{referral}ref: {store.server.url()}\n", "-a", "-M", user=ROOT)
    with pytest.raises(Unavailable, match="referral"):
        store.read()


@pytest.mark.parametrize("lagging", ["head", "entry"])
def test_a_replica_that_has_part_of_a_commit(store, lagging):
    store.write(many(2))
    dn = store.head if lagging == "head" else store.dn("a1", "r1")
    old = store.server.search(dn, "-s", "base").strip().splitlines()
    store.write(many(2, hops=9))
    lines = [line for line in old if line.startswith("trunkline")]
    store.modify(dn, "\n-\n".join(f"replace: {x.partition(':')[0]}\n{x}" for x in lines))
    with pytest.raises(Unavailable, match="only part of a change"):
        store.read()
