"""Signing in and out, moving between views, and losing the daemon."""

import pytest
from playwright.sync_api import expect

from tests.browser import visiting
from tests.daemon_process import Daemon, write_site

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(write_site(tmp_path_factory.mktemp("shell"))) as daemon:
        yield daemon


def sign_in(page, token):
    expect(page.get_by_label("Token")).to_be_focused()
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")


def test_only_a_token_that_may_read_signs_in(browser, daemon):
    pusher = daemon.post("tokens", {"name": "probe", "role": "push"})["token"]
    with visiting(browser, f"{daemon.url}/#/activity") as page:
        for token, refusal in ("w\N{EURO SIGN}", "not know"), (pusher, "push"), ("no", "not know"):
            sign_in(page, token)
            expect(page.get_by_role("alert")).to_contain_text(refusal)
        sign_in(page, f" {daemon.token} ")
        expect(page).to_have_title("Activity · Trunkline")
        page.reload()
        expect(page.get_by_role("banner")).to_contain_text("Plan 1 in force")
        page.get_by_role("button", name="Sign out").click()
        page.reload()
        expect(page.get_by_label("Token")).to_be_visible()


def test_a_token_in_the_address_leaves_it_and_a_revoked_one_ends_the_visit(browser, daemon):
    token = daemon.post("tokens", {"name": "noc", "role": "read"})["token"]
    with visiting(browser, f"{daemon.url}/#token={token}") as page:
        expect(page.get_by_role("banner")).to_contain_text("read only")
        assert page.url == f"{daemon.url}/#/map"
        daemon.call("DELETE", "tokens/noc")
        expect(page.get_by_text("The token is no longer valid.")).to_be_visible()
        expect(page.get_by_role("navigation")).to_have_count(0)


def test_the_keyboard_and_the_back_button_move_between_views(console, daemon):
    page = console(daemon)
    page.get_by_role("link", name="Map", exact=True).focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("nav [aria-current=page]").first).to_have_text("Policies")
    page.go_back()
    expect(page).to_have_title("Map · Trunkline")
    page.goto(f"{daemon.url}/#/nowhere")
    expect(page.get_by_text("There is no such page")).to_be_visible()


def test_the_browser_refuses_to_make_markup_of_a_string(browser, daemon):
    page = browser.new_page()
    page.goto(daemon.url)
    attempt = (
        "() => { try { document.body.innerHTML = '<b>' } catch (error) { return error.name } }"
    )
    assert page.evaluate(attempt) == "TypeError"
    page.close()


def test_only_the_consoles_own_files_are_served(daemon):
    script = daemon.call("GET", "/console/shell/main.js", token="")
    assert script.headers["Content-Type"].startswith("text/javascript")
    assert "default-src 'none'" in script.headers["Content-Security-Policy"]
    for path in "../__init__.py", "%2e%2e/__init__.py", "shell", "":
        assert daemon.call("GET", f"/console/{path}", token="").status == 404


def test_a_daemon_that_is_away_is_announced_until_it_is_back(console, daemon):
    page = console(daemon)
    banner = page.get_by_text("The console keeps trying.")
    page.route("**/api/**", lambda route: route.abort())
    expect(banner).to_be_visible()
    page.unroute("**/api/**")
    expect(banner).to_have_count(0)
