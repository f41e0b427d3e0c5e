"""Headless Chromium, and a watch on what a page must never do."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Page, expect, sync_playwright

PATIENCE_MS = 90_000
_OFFLINE = (
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=_OFFLINE
        )
        yield browser
        browser.close()


@contextmanager
def visiting(browser: Browser, url: str, width: int = 1440, height: int = 900) -> Iterator[Page]:
    """Fails on a script's error, a breach of the content policy, or a request to another host."""
    context = browser.new_context(viewport={"width": width, "height": height}, timezone_id="UTC")
    context.set_default_timeout(PATIENCE_MS)
    page, faults = context.new_page(), []

    def logged(message):
        # The browser also logs each error of the API, which tests bring about on purpose.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def requested(request):
        if urlsplit(request.url).netloc != urlsplit(url).netloc:
            faults.append(f"asked for {request.url}")

    page.on("console", logged)
    page.on("request", requested)
    page.on("pageerror", lambda error: faults.append(error.stack))
    try:
        page.goto(url)
        yield page
    finally:
        context.close()
        print(*faults, sep="\n")
    assert faults == []
