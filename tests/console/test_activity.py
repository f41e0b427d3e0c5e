"""What needs attention, the decision log, and an operator's say in which plan is in force."""

import re

import pytest
from playwright.sync_api import expect

from tests.daemon_process import Daemon, write_site
from trunkline.service.store.decisions import Kind

pytestmark = pytest.mark.browser

RULE = "few-paths"
POLICY = f"Rule {RULE}: Set MaxPaths 4\nRule hourly: Dimension every 1h\n"
NASTY = "<img src=x onerror=alert(1)> a&b=c#d/e% '東京'"


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    config = write_site(tmp_path_factory.mktemp("activity"), 'approval = "always"', policy=POLICY)
    with Daemon(config, ready=False) as daemon:
        daemon.wait_for(lambda: daemon.get("status")["waiting"])
        yield daemon


@pytest.fixture
def daemon(started):
    if started.get("status")["plan"] is None:
        started.post("approve")
    return started


def new_plan(daemon, mbps):
    """Its number. It waits."""
    assert daemon.call("PUT", "demands", f"from,to,bandwidth\nA,B,{mbps}\n").status == 200
    return daemon.dimension()["plan"]["number"]


def in_force(daemon):
    return daemon.get("status")["plan"]["number"]


def log_a_token(daemon, name):
    return daemon.post("tokens", {"name": name, "role": "read"})["token"]


def beat(page):
    """Has the page look at the daemon now, as it does when its tab is shown again."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def part(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(parent, name):
    return parent.get_by_role("button", name=name)


def entries(page):
    return page.get_by_role("list", name="Decision log").get_by_role("listitem")


def expect_log(page, daemon, query):
    texts = [one["text"] for one in daemon.get(f"decisions?{query}")["items"]]
    assert texts
    expect(entries(page).locator(".activity-text")).to_have_text(texts)


def test_the_first_plan_is_approved_by_keyboard(console, started):
    page = console(started, "activity?tab=routers")
    for name in "Plan in force", "Routers":
        expect(part(page, name)).to_contain_text("No plan is in force yet")
    expect(part(page, "Needs attention")).to_contain_text("It waits for approval.")
    button(page, "Review and approve").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("It is the first plan")
    expect(button(page, "Cancel")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Nothing needs attention.")).to_be_visible()
    expect(page.get_by_text("Nothing is pushed to any router.")).to_be_visible()
    expect(page.get_by_role("table", name="Routers").get_by_role("link")).to_have_text(list("ABC"))
    expect(part(page, "Runs").get_by_role("link", name="hourly")).to_be_visible()
    assert in_force(started) == 1


def test_only_the_plan_that_was_shown_is_approved(console, daemon):
    before, seen = in_force(daemon), new_plan(daemon, 120)
    page = console(daemon, "activity")
    button(page, "Review and approve").click()
    dialog = page.get_by_role("dialog")
    after = daemon.get(f"plans/{seen}")["figures"]["max_utilization"]
    expect(dialog.get_by_role("row", name="Highest utilization")).to_contain_text(f"{after:.1%}")

    # The page does not learn of the newer plan before the click.
    stale = daemon.get("status")
    page.route("**/v1/status", lambda route: route.fulfill(json=stale))
    newer = new_plan(daemon, 130)
    button(dialog, f"Approve plan {seen}").click()
    expect(dialog.get_by_role("alert")).to_have_text(
        f"Plan {newer} is waiting, and not plan {seen}."
    )
    page.unroute("**/v1/status")
    expect(dialog).to_contain_text(f"Plan {newer} now waits instead.")
    expect(button(dialog, f"Approve plan {seen}")).to_be_disabled()
    assert in_force(daemon) == before

    page.keyboard.press("Escape")
    button(page, "Review and approve").click()
    button(dialog, f"Approve plan {newer}").click()
    expect(dialog).to_have_count(0)
    assert in_force(daemon) == newer


def test_a_rollback_goes_to_the_plan_that_was_shown_and_holds_it(console, daemon):
    oldest = in_force(daemon)
    second = daemon.post("approve", {"plan": new_plan(daemon, 140)})["plan"]
    page = console(daemon, "activity?tab=plans")
    button(part(page, "Actions"), "Roll back").click()
    dialog = page.get_by_role("dialog", name=f"Roll back to plan {oldest}")
    expect(dialog.get_by_role("columnheader", name=f"Plan {second}").first).to_be_visible()
    third = daemon.post("approve", {"plan": new_plan(daemon, 160)})["plan"]
    expect(dialog.get_by_role("columnheader", name=f"Plan {third}").first).to_be_visible()
    expect(dialog).to_contain_text(f"Plan {third} has come into force meanwhile.")
    button(dialog, "Roll back").click()
    expect(part(page, "Needs attention")).to_contain_text(f"Plan {oldest} is held")
    assert in_force(daemon) == oldest

    button(page, f"Roll back to plan {second}").click()
    button(page.get_by_role("dialog"), "Roll back").click()
    expect(page.get_by_role("row", name=re.compile(f"^Plan {second} In force"))).to_be_visible()
    assert in_force(daemon) == second

    button(page, "Review and approve").click()
    expect(page.get_by_role("dialog")).to_contain_text("The plan in force is held. Resume first.")
    page.keyboard.press("Escape")
    button(page, "Resume").click()
    button(page.get_by_role("dialog"), "Resume").click()
    daemon.wait_for(lambda: page.title() and not daemon.get("status")["held"])


def test_pause_resume_and_run_now(console, daemon):
    page = console(daemon, "activity?kind=kept")
    for verb, successor, paused in ("Pause", "Resume", True), ("Resume", "Pause", False):
        button(page, verb).press("Enter")
        assert daemon.get("status")["paused"] != paused
        button(page.get_by_role("dialog"), verb).press("Enter")
        expect(button(page, successor)).to_be_focused()
        expect(page.get_by_role("heading", name="Changes are paused")).to_have_count(int(paused))
        assert daemon.get("status")["paused"] == paused
    ticket = daemon.dimension()["ticket"]
    button(page, "Run now").click()
    expect(page.get_by_text("A run is about to start.")).to_be_visible()
    daemon.wait_for(lambda: daemon.get("status")["last_run"]["ticket"] > ticket)


def test_a_read_token_sees_the_difference_and_changes_nothing(console, daemon):
    number = new_plan(daemon, 110)
    page = console(daemon, "activity", token=log_a_token(daemon, "reader"))
    sent = set()
    page.on("request", lambda request: sent.add(request.method))
    expect(part(page, "Actions")).to_contain_text("Changes need an admin token.")
    for name in "Run now", "Pause":
        expect(button(page, name)).to_be_disabled()
    button(page, "Review and approve").click()
    expect(page.get_by_role("row", name="Highest utilization")).to_be_visible()
    expect(page.get_by_role("dialog")).to_contain_text("This needs an admin token.")
    button(page, f"Approve plan {number}").press("Enter")
    button(page, "Cancel").click()
    assert sent == {"GET"}


def test_the_log_is_filtered_and_paged_as_the_api_gives_it(console, daemon):
    for index in range(60):
        log_a_token(daemon, f"many-{index}")
    page = console(daemon, "activity")
    options = page.get_by_label("Kind").locator("option")
    expect(options).to_have_count(1 + len(Kind))
    assert set(options.evaluate_all("all => all.map(one => one.value)")) == {"", *Kind}
    page.get_by_label("Kind").select_option("token")
    expect_log(page, daemon, "kind=token&limit=50")
    expect(entries(page).first).to_contain_text("By admin")
    button(page, "Show older").press("Enter")
    expect_log(page, daemon, "kind=token")
    expect(entries(page).nth(50)).to_be_focused()
    expect(button(page, "Show older")).to_have_count(0)

    button(page, "Clear the filters").click()
    rule = page.get_by_role("combobox", name="Rule")
    rule.fill(NASTY)
    rule.press("Enter")
    expect(page.get_by_text("No decision matches")).to_be_visible()
    page.reload()
    expect(rule).to_have_value(NASTY)
    rule.fill(RULE)
    rule.press("Enter")
    expect_log(page, daemon, f"rule={RULE}")
    oldest = entries(page).last
    expect(oldest.get_by_role("link", name=RULE)).to_have_attribute(
        "href", f"#/policies?rule={RULE}"
    )
    oldest.get_by_role("link", name="Plan 1").click()
    expect_log(page, daemon, "plan=1")
    page.goto(f"{daemon.url}/#/activity?plan=x")
    expect(part(page, "Decisions").get_by_role("alert")).to_be_visible()


def test_new_entries_wait_while_the_user_reads(console, daemon):
    for index in range(20):
        log_a_token(daemon, f"filler-{index}")
    page = console(daemon, "activity?kind=token")
    expect(entries(page).first).to_contain_text("filler-19")
    log_a_token(daemon, "at-once")
    beat(page)
    expect(entries(page).first).to_contain_text("at-once")

    page.get_by_role("group", name="Entries").evaluate("one => { one.scrollTop = 200 }")
    read = entries(page).filter(has_text="filler-12")
    place = read.bounding_box()
    log_a_token(daemon, "later-1")
    log_a_token(daemon, "later-2")
    beat(page)
    expect(button(page, "Show 2 new entries")).to_be_in_viewport()
    assert read.bounding_box() == place
    button(page, "Show 2 new entries").press("Enter")
    expect(entries(page).first).to_contain_text("later-2")
    expect(entries(page).first).to_be_in_viewport()

    # More than a page of news leaves no hole in the log.
    page.get_by_label("Show new entries at once").uncheck()
    for index in range(55):
        log_a_token(daemon, f"flood-{index}")
    beat(page)
    button(page, "Show the newest entries").press("Enter")
    page.get_by_label("Show new entries at once").check()
    expect(entries(page).first).to_contain_text("flood-54")
    button(page, "Show older").click()
    expect(entries(page).nth(55)).to_contain_text("later-2")


def test_what_is_down_or_failing_comes_first(console, daemon):
    page = console(daemon, "activity", width=390, height=800)
    attention = part(page, "Needs attention")
    daemon.post("links/down", {"links": ["A->B", "B->A"]})
    daemon.post("links/up", {"links": ["B->A"]})
    daemon.post("nodes/down", {"nodes": ["C"]})
    daemon.post("measurements", {"links": [{"link": NASTY, "rate_mbps": 1}]})
    (daemon.site / "policies" / "site.policy").write_text("Rule broken: Set Nonsense 1\n")
    alarms = daemon.wait_for(
        lambda: [x for x in daemon.get("status")["alarms"] if x["about"] == "policy"]
    )
    (source,) = daemon.get("measurements/sources")["items"]
    for text in "1 link is down", "1 node is down", "held down", alarms[0]["text"], source["text"]:
        expect(attention).to_contain_text(text)
    expect(attention.get_by_role("link", name="A->B")).to_have_attribute(
        "href", "#/map?link=A-%3EB"
    )
    assert page.get_by_role("main").evaluate("main => main.scrollWidth <= main.clientWidth")
    expect(button(page, "Pause")).to_be_in_viewport()
