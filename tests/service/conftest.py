import pytest

from tests.service.stepped import SteppedSite


@pytest.fixture
def start(tmp_path):
    """Makes a stepped site, and lets its first run end."""
    sites = []

    def started(*arguments, **options):
        sites.append(SteppedSite(tmp_path, *arguments, **options))
        sites[0].first = sites[0].next_run()
        return sites[0]

    yield started
    sites[0].close()
