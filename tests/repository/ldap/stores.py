"""A store on a private slapd, and a thread that follows one."""

import queue
import threading

from tests.slapd import WRITER
from trunkline.policy.naming import name_rules
from trunkline.policy.parser import parse_document
from trunkline.repository.ldap import open_ldap
from trunkline.repository.store import Group, Snapshot, StoredRule

PATIENCE_S = 20


def groups(text, name="a.policy"):
    document, errors = parse_document(text, name)
    assert not errors
    names, _ = name_rules(document.statements)
    return (Group(name, tuple(map(StoredRule, names, document.statements)), document.below),)


def many(count, hops=5, prefix="r"):
    return "".join(
        f"Rule {prefix}{n}: If Ingress=n{n} then Set MaxHops {hops}\n" for n in range(count)
    )


class Store:
    def __init__(self, server, base=None):
        self.server = server
        self.base = base or server.new_base()
        self.head = f"cn=policy,{self.base}"
        self.repository = self.open()

    def open(self, user=WRITER, **options):
        return open_ldap(self.server.url(self.base), self.server.options(user, **options))

    def write(self, text):
        return self.repository.commit(self.repository.read(missing_ok=True), groups(text), "test")

    def read(self):
        return self.repository.read()

    def dn(self, *names):
        """Of an entry in a.policy, from the innermost name."""
        return "".join(f"cn={name}," for name in (*names, "a.policy")) + self.head

    def modify(self, dn, change):
        self.server.modify(f"dn: {dn}\nchangetype: modify\n{change}\n")


class Follower:
    def __init__(self, repository):
        self.seen = []
        self._news = queue.Queue()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=[repository], daemon=True)
        self._thread.start()

    def _run(self, repository):
        for news in repository.follow(self._stop):
            self.seen.append(news)
            self._news.put(news)

    def next(self):
        return self._news.get(timeout=PATIENCE_S)

    def until(self, text):
        """Skips errors and other rules."""
        while not isinstance(news := self.next(), Snapshot) or news.groups != groups(text):
            pass

    def error(self, part):
        while isinstance(news := self.next(), Snapshot) or part not in str(news):
            pass

    def stop(self):
        self._stop.set()
        self._thread.join(PATIENCE_S)
        assert not self._thread.is_alive()


def before_call(monkeypatch, owner, name, step, when=lambda *arguments: True):
    """Runs `step` once, just before the real function."""
    real = getattr(owner, name)

    def wrapper(*arguments, **options):
        if when(*arguments):
            monkeypatch.setattr(owner, name, real)
            step()
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, wrapper)
