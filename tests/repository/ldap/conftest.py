import pytest

from tests.repository.ldap.stores import Follower, Store
from tests.slapd import slapd, start_slapd

__all__ = ["slapd", "start_slapd"]


@pytest.fixture
def store(slapd):
    return Store(slapd)


@pytest.fixture
def follow():
    followers = []

    def start(repository):
        followers.append(Follower(repository))
        return followers[-1]

    yield start
    for follower in followers:
        follower.stop()
