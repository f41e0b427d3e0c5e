"""Labs for the tests of Open vSwitch."""

import pytest

from lab.network import Lab
from lab.site import NETWORK, Site
from lab.system import obstacle
from lab.taps import Taps
from tests.debian_packages import require_debian_packages
from tests.lab.example_site import POLICY, USUAL
from tests.lab.ovs_bench import DIAMOND, Bench

# Longer than any test waits, so a daemon that waited for a hung switch would fail the test.
_PATIENT = '\n[routers.ovs]\ntimeout = "5min"\n'


@pytest.fixture(scope="session")
def fit_for_a_lab():
    require_debian_packages("iproute2", "ethtool", "openvswitch-switch")
    if reason := obstacle():
        pytest.skip(reason)


@pytest.fixture
def bench(fit_for_a_lab, tmp_path):
    (tmp_path / "network.yaml").write_text(DIAMOND)
    with Lab(tmp_path / "network.yaml") as lab:
        yield Bench(lab)


@pytest.fixture(scope="module")
def running_site(fit_for_a_lab):
    with Lab(NETWORK) as lab:
        site = Site(lab)
        site.write(site.config.name, site.config.read_text() + _PATIENT)
        site.write(POLICY, USUAL)
        site.start()
        yield site


@pytest.fixture
def site(running_site):
    yield running_site
    print(running_site.log.read_text()[-20_000:])  # pytest shows it if the test has failed.


@pytest.fixture
def taps(site):
    with Taps(site.lab) as taps:
        yield taps
