import re
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.repository.ldap.stores import Store, before_call, groups, many
from tests.slapd import READER, ROOT, SUFFIX
from trunkline.errors import InputError
from trunkline.repository.ldap import committing, link, revisions, transaction
from trunkline.repository.store import ChangedMeanwhile, Unavailable


@pytest.mark.parametrize("first", ["ou=new", "cn=new", "dc=new", "o=new", "OU=Né\\, w"])
def test_a_missing_base_is_created(slapd, first):
    store = Store(slapd, f"{first}, {SUFFIX.upper()}")
    with pytest.raises(Unavailable, match="no policies are stored"):
        store.read()
    store.write(many(2))
    store.write(many(1))
    assert (store.read().groups, store.read().faults) == (groups(many(1)), ())


def test_a_missing_suffix_is_created_but_no_parent(start_slapd):
    server = start_slapd()
    with pytest.raises(Unavailable, match=f"ou=b,{SUFFIX} does not exist"):
        Store(server, f"ou=a,ou=b,{SUFFIX}").write(many(1))
    server.client("ldapdelete", "-r", SUFFIX, user=ROOT)
    repository = Store(server, SUFFIX).open(ROOT)
    repository.commit(repository.read(missing_ok=True), groups(many(1)), "first")
    assert repository.read().groups == groups(many(1))


def test_a_reader_cannot_write(store):
    store.write(many(1))
    with pytest.raises(Unavailable, match="insufficientAccessRights"):
        store.open(READER).commit(store.read(), (), "remove")


def test_only_changed_entries_are_written(store):
    store.write(many(20))
    start = store.server.log.stat().st_size
    store.write("Rule top: Rebalance\n" + many(20).replace("n7 ", "x "))
    log = store.server.log.read_bytes()[start:].decode()
    assert set(re.findall('(?:ADD|MOD|DEL) dn="(.*)"', log)) == {
        *(store.head, store.dn(), store.dn("c1", "r7"), f"cn=2,cn=history,{store.base}"),
        *(store.dn("top"), store.dn("a1", "top")),
    }


def test_of_two_writers_exactly_one_wins(store, monkeypatch):
    both_ready, real = Barrier(2, timeout=20), committing.transact
    monkeypatch.setattr(committing, "transact", lambda *x: (both_ready.wait(), real(*x)))
    for number in range(1, 6):
        base = store.repository.read(missing_ok=True)
        contents = [groups(many(3, number, prefix)) for prefix in "ab"]
        with ThreadPoolExecutor() as pool:
            tries = [pool.submit(store.open().commit, base, one, "race") for one in contents]
        (winner,) = [n for n, attempt in enumerate(tries) if not attempt.exception()]
        assert isinstance(tries[1 - winner].exception(), ChangedMeanwhile)
        assert store.read().groups == contents[winner]
        assert len(store.repository.history()) == number


@pytest.mark.parametrize("text", [many(2, hops=9), many(1)], ids=["replaced", "removed"])
def test_an_edit_during_the_commit_is_not_overwritten(store, monkeypatch, follow, text):
    store.write(many(2))
    follower = follow(store.open())
    follower.until(many(2))
    edit = store.dn("a1", "r1"), "trunklineValue", "7"
    before_call(monkeypatch, committing, "transact", lambda: store.server.replace(*edit))
    with pytest.raises(ChangedMeanwhile):
        store.write(text)
    edited = many(1) + many(2, hops=7).splitlines()[1]
    assert store.read().groups == groups(edited)
    # slapd has announced the first writes of the aborted transaction all the same.
    assert follower.next().groups == groups(edited)


def test_a_stale_base_is_refused(store):
    store.write(many(2))
    base = store.read()
    store.server.replace(store.dn("r0"), "pcimRulePriority", "1")
    with pytest.raises(ChangedMeanwhile):
        store.repository.commit(base, groups(many(3)), "late")


@pytest.mark.parametrize(
    ("moment", "message"), [(b"cn=r5,", "connection"), (b"1.3.6.1.1.21.3", "unknown.*revision 2")]
)
def test_a_server_killed_during_a_write_keeps_the_old_rules(
    start_slapd, monkeypatch, moment, message
):
    store = Store(start_slapd())
    store.write(many(10))
    before_call(monkeypatch, link.Link, "request", store.server.kill, lambda *x: moment in x[1])
    with pytest.raises(Unavailable, match=message) as caught:
        store.write(many(10, hops=9))
    assert ("unknown" in str(caught.value)) == ("unknown" in message)
    store.server.start()
    assert store.read().groups == groups(many(10))
    assert store.write(many(3)).number == 2


def test_entries_that_were_not_swept_are_no_rules(store, monkeypatch):
    store.write(many(3))
    monkeypatch.setattr(committing, "sweep", lambda *_: None)
    store.write(many(1))
    assert store.server.find(store.base, "(trunklineStamp=removed)")
    assert store.server.find(store.base, "(objectClass=pcimRule)") == [store.dn("r0")]
    assert (store.read().groups, store.read().faults) == (groups(many(1)), ())
    monkeypatch.setattr(committing, "sweep", transaction.sweep)
    store.write(many(2))
    assert store.read().groups == groups(many(2))
    assert not store.server.find(store.base, "(trunklineStamp=removed)")


def test_history_is_bounded(store, monkeypatch):
    monkeypatch.setattr(revisions, "KEPT_REVISIONS", 3)
    made = [store.write(many(count)) for count in range(1, 6)]
    assert store.repository.history() == made[2:]
    assert store.repository.groups_at(3) == groups(many(3))
    with pytest.raises(InputError, match="no revision 2"):
        store.repository.groups_at(2)
    store.server.replace(f"cn=4,cn=history,{store.base}", "trunklineContent", "junk")
    with pytest.raises(InputError, match="damaged"):
        store.repository.groups_at(4)


def test_a_full_database_loses_nothing(start_slapd):
    store = Store(start_slapd(database="maxsize 262144"))
    store.write(many(1))
    with pytest.raises(Unavailable, match="maxsize"):
        store.write(many(200))
    assert store.read().groups == groups(many(1))


def test_two_thousand_rules_and_an_edit_fit_the_default_database(start_slapd):
    store = Store(start_slapd(database=f"maxsize {10 * 2**20}"))
    text = "".join(
        f"If OA=EF and Ingress=n{number} and Egress=hub then Set MaxHops 4\n"
        for number in range(2000)
    )
    store.write(text)
    assert store.write(f"{text}Set Exponent 3").number == 2
