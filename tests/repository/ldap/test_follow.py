import re
import time

import pytest

from tests.repository.ldap.stores import PATIENCE_S, Store, groups, many
from tests.slapd import PASSWORD, READER, ROOT, SUFFIX, Slapd
from trunkline.repository.ldap import open_ldap
from trunkline.repository.store import Snapshot, Unavailable


def entries_sent_to_reader(server, start):
    log = server.log.read_text()
    (connection,) = set(re.findall(rf'(conn=\d+) op=0 BIND dn="{READER}"', log))
    return sum(map(int, re.findall(rf"{connection} .* nentries=(\d+)", log[start:])))


def on_both(first, second, **options):
    url = f"{first.server.address},127.0.0.1:{second.server.port}/{first.base}"
    return open_ldap(url, first.server.options(**options))


@pytest.mark.parametrize(("syncprov", "count"), [(True, 2000), (False, 300)])
def test_a_change_to_one_rule_does_not_fetch_the_others(
    start_slapd, follow, monkeypatch, syncprov, count
):
    monkeypatch.setattr("trunkline.repository.ldap.watching._LISTED_PER_S", 1)
    store, text = Store(start_slapd(syncprov=syncprov)), many(count)
    store.write(text)
    follower = follow(store.open(READER))
    assert follower.next().groups == groups(text)
    assert entries_sent_to_reader(store.server, 0) > 3 * count
    start = len(store.server.log.read_text())

    store.server.replace(store.dn("c1", "r7"), "trunklineValue", "x")
    text = text.replace("n7 ", "x ")
    assert follower.next().groups == groups(text)
    text = "Rule new: Rebalance\n" + text.partition("\n")[2]
    store.write(text)
    assert follower.next().groups == groups(text)
    assert entries_sent_to_reader(store.server, start) < 100


def test_syncrepl_replaces_polling(store, follow):
    follower = follow(store.open())
    assert "no policies are stored" in str(follower.next())
    store.write(many(1))
    follower.until(many(1))
    start = len(store.server.log.read_text())
    store.server.replace(store.dn("a1", "r0"), "trunklineValue", "7")
    follower.until(many(1, hops=7))
    assert "scope=2" not in store.server.log.read_text()[start:]


@pytest.mark.parametrize("syncprov", [True, False])
def test_faults_and_dangling_links_come_and_go(start_slapd, follow, syncprov):
    store = Store(start_slapd(syncprov=syncprov))
    store.write(many(2))
    follower = follow(store.open())
    follower.until(many(2))
    store.server.replace(store.dn("r1"), "pcimRoles", "edge")
    assert follower.next().faults
    store.server.client("ldapdelete", "-r", store.dn("r1"))
    follower.error("is missing")
    store.server.replace(store.dn(), "pcimRulesAuxContainedSet", store.dn("r0"))
    mended = follower.next()
    assert (mended.groups, mended.faults) == (groups(many(1)), ())


def test_a_hung_or_restarted_server(start_slapd, follow):
    store = Store(start_slapd())
    store.write(many(1))
    follower = follow(store.open(timeout_s=0.4))
    follower.until(many(1))
    store.server.freeze()
    follower.error("no answer within 0.4 s")
    store.server.thaw()
    follower.until(many(1))
    store.server.kill()
    follower.error("connection")
    store.server.start()
    store.write(many(2))
    follower.until(many(2))


def test_stopping_does_not_wait_for_a_hung_server(start_slapd, follow):
    store = Store(start_slapd())
    store.write(many(1))
    connected = follow(store.open(timeout_s=3600))
    connected.until(many(1))
    store.server.freeze()
    follow(store.open(timeout_s=3600)).stop()
    connected.stop()


def test_a_real_replica_shows_only_whole_changes_and_takes_over(start_slapd, follow, tmp_path):
    provider = Store(start_slapd())
    texts = [many(30 + n % 2 * 10, hops=n + 1, prefix="ab"[n // 3]) for n in range(6)]
    provider.write(texts[0])
    replica = Store(Slapd(tmp_path), provider.base)
    replica.server.configure(
        database=f"syncrepl rid=1 provider={provider.server.address} type=refreshAndPersist "
        f'retry="1 +" searchbase="{SUFFIX}" bindmethod=simple binddn="{ROOT}" '
        f"credentials={PASSWORD}"
    )
    replica.server.start()
    try:
        followers = [follow(replica.open()), follow(on_both(provider, replica))]
        for follower in followers:
            follower.until(texts[0])
        for text in texts[1:]:
            provider.write(text)
        for follower in followers:
            follower.until(texts[-1])
            snapshots = [news for news in follower.seen if isinstance(news, Snapshot)]
            order = [[groups(text) for text in texts].index(one.groups) for one in snapshots]
            assert order == sorted(order)
        # A write goes past the read-only replica.
        both = on_both(replica, provider)
        both.commit(both.read(), groups(many(1)), "through the second")
        for follower in followers:
            follower.until(many(1))
        binds = replica.server.log.read_text().count(" BIND ")
        provider.server.kill()
        deadline = time.monotonic() + PATIENCE_S
        while replica.server.log.read_text().count(" BIND ") == binds:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert on_both(provider, replica).read().groups == groups(many(1))
    finally:
        replica.server.kill()


@pytest.mark.parametrize("by_commit", [True, False])
def test_a_stale_replica_is_passed_over(start_slapd, follow, by_commit):
    first, second = Store(start_slapd()), Store(start_slapd())

    def change(store):
        if by_commit:
            store.write(many(1, hops=7))
        else:
            store.server.replace(store.dn("a1", "r0"), "trunklineValue", "7")

    first.write(many(1))
    second.write(many(1))
    change(first)
    both = on_both(first, second)
    follower = follow(both)
    follower.until(many(1, hops=7))
    first.server.kill()
    follower.error("older than those already seen")
    with pytest.raises(Unavailable, match="older"):
        both.read()
    change(second)
    follower.until(many(1, hops=7))
    assert groups(many(1)) not in [getattr(news, "groups", None) for news in follower.seen]
