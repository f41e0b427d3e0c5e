"""A browser for each file of tests, and pages of the console in it."""

from contextlib import ExitStack

import pytest

from tests.browser import chromium, visiting
from tests.debian_packages import require_debian_packages


# Playwright keeps an event loop running, which other tests' asyncio.run would refuse.
@pytest.fixture(scope="module")
def browser():
    require_debian_packages("chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture
def console(browser):
    """`console(daemon, "map?link=X")` is a page, signed in as the admin or with `token`."""
    with ExitStack() as pages:

        def open_page(daemon, place="map", *, token=None, **size):
            url = f"{daemon.url}/#token={token or daemon.token}"
            page = pages.enter_context(visiting(browser, url, **size))
            page.get_by_role("navigation", name="Views").wait_for()
            page.goto(f"{daemon.url}/#/{place}")
            return page

        yield open_page
