"""Two daemons that the tests share. A test leaves them as it found them, but for their history."""

import shutil

import pytest

from tests.conftest import CHECKOUT
from tests.daemon_process import Daemon, write_site

_RULES = """\
Rule gold: If OA=EF then SetupLSP London -> Amsterdam -> Hamburg 50Mbps
Rule silver: If OA=BE then SetupLSP London -> Paris 10Mbps
Rule splice: During 2099-01-10 02:00 to 2099-01-10 04:00 Drain Link London-Brussels
"""


@pytest.fixture(scope="session")
def europe(tmp_path_factory):
    """The example site with explicit LSPs and a second configuration. Its plan never changes."""
    site = tmp_path_factory.mktemp("europe") / "site"
    shutil.copytree(CHECKOUT / "examples" / "site", site, ignore=shutil.ignore_patterns("state"))
    (site / "policies" / "more.policy").write_text(_RULES)
    with Daemon(site / "trunkline.toml") as daemon:
        yield daemon
        assert [event for event in daemon.events if "exception" in event] == []


@pytest.fixture(scope="session")
def triangle(tmp_path_factory):
    """It carries 150 from A to B, and can carry 200."""
    with Daemon(write_site(tmp_path_factory.mktemp("triangle"))) as daemon:
        yield daemon
        assert [event for event in daemon.events if "exception" in event] == []
