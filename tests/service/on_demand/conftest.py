import pytest

from tests.service.on_demand.ring import RING, Ring


@pytest.fixture
def ring(start):
    def started(rules="", optical=""):
        made = Ring(start(rules))
        made.lay(RING + optical)
        return made

    return started
