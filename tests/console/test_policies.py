"""Editing, previewing, applying and restoring the rules, in the browser."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site

pytestmark = pytest.mark.browser

NASTY = "<img src=x onerror=alert(1)> a&b=c#d% '東京'"
POLICY = f"# {NASTY}\nRule paths: Set MaxPaths 4\n\nRule voice: If OA=EF then Set MaxHops 2\n"
MORE = "Rule more: Overprovision 20%\n"


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    """It carries 50 from A to B. Its second store is a single file, which cannot be changed."""
    config = write_site(tmp_path_factory.mktemp("policies"), mbps=50, policy=POLICY)
    config.write_text(config.read_text().replace('"policies"', '"policies", "one.policy"'))
    config.with_name("one.policy").write_text("Rule calm: Set HoldDown 5min\n")
    with Daemon(config) as daemon:
        daemon.first_revision = daemon.get("status")["policy_revision"]
        yield daemon
        assert [event for event in daemon.events if "exception" in event] == []


@pytest.fixture
def daemon(started):
    def is_as_at_first():
        status = started.get("status")
        is_quiet = not (status["running"] or status["alarms"])
        return is_quiet and status["policy_revision"] == started.first_revision

    if stored(started) != POLICY:
        store(started, POLICY)
    started.wait_for(is_as_at_first)
    return started


def stored(daemon):
    return (daemon.site / "policies" / "site.policy").read_text()


def store(daemon, text):
    (new := daemon.site / "new").write_text(text)
    new.replace(daemon.site / "policies" / "site.policy")


def part(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(parent, name):
    return parent.get_by_role("button", name=name, exact=True)


def link(parent, name):
    return parent.get_by_role("link", name=name, exact=True)


def sheet(page):
    return page.get_by_role("textbox", name="Text of")


def row(parent, text):
    return parent.get_by_role("row").filter(has_text=text)


def tab_to(page, control):
    control.wait_for()
    for _ in range(40):
        if control.evaluate("control => control === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {control}")


def text_at_caret(page):
    return sheet(page).evaluate("area => area.value.slice(area.selectionStart)")


def test_errors_show_as_one_types_and_keep_a_draft_from_being_applied(console, daemon):
    page = console(daemon, "policies")
    problems, wrong = part(page, "Problems"), page.locator(".policies-paint .error")
    expect(problems).to_contain_text("No errors")
    expect(page.locator(".policies-paint .keyword").first).to_have_text("Rule")
    expect(page.locator(".policies-paint .comment")).to_have_text(f"# {NASTY}")
    sheet(page).press("Control+End")
    page.keyboard.type("If OA=EF thn\nAvoid Node Nowhere")
    expect(wrong).to_have_text(["thn", "Nowhere"])
    expect(problems.get_by_role("listitem")).to_contain_text(["site.policy:5", "no node 'Nowhere'"])

    button(page, "Preview").click()
    expect(part(page, "Apply the draft")).to_contain_text("would have errors")
    expect(button(page, "Apply")).to_have_count(0)
    page.get_by_role("button", name="site.policy:6").click()
    expect(sheet(page)).to_be_focused()
    assert text_at_caret(page) == "Nowhere"

    button(page, "Undo changes").click()
    button(page.get_by_role("dialog"), "Undo changes").click()
    expect(sheet(page)).to_have_value(POLICY)
    expect(problems).to_contain_text("No errors")
    assert stored(daemon) == POLICY


def test_the_keyboard_previews_applies_and_restores_a_change(console, daemon):
    page, before = console(daemon, "policies"), daemon.get("status")["plan"]["number"]
    tabs = page.get_by_role("navigation", name="Policies")
    added = f"{MORE}Rule goal: If maxLinkLoad > 1% then Increase Exponent by 1\n"

    def press(control):
        tab_to(page, control)
        page.keyboard.press("Enter")

    tab_to(page, sheet(page))
    page.keyboard.press("Control+End")
    page.keyboard.insert_text(added)
    press(button(page, "Preview"))
    expect(link(tabs, "Preview")).to_be_focused()
    expect(part(page, "Apply the draft")).to_contain_text("incomplete: 1 rule would fail")
    expect(part(page, "Changes to the text")).to_contain_text("2 added, 0 removed")
    outcomes = part(page, "Each rule's outcome").locator("tbody tr")
    expect(outcomes).to_contain_text(["goal (new)failed", "more (new)applied", "paths", "voice"])
    peak = row(part(page, "Changes to the plan"), "Highest utilization").get_by_role("cell")
    promised = peak.nth(2).inner_text()
    assert promised != peak.nth(1).inner_text()
    assert (stored(daemon), daemon.get("status")["plan"]["number"]) == (POLICY, before)

    tab_to(page, page.get_by_label("Message for the history"))
    page.keyboard.insert_text(NASTY)
    press(button(page, "Apply"))
    expect(page.get_by_text(f"plan {before + 1} is in force with it. That plan is")).to_be_visible()
    expect(link(tabs, "Editor")).to_be_focused()
    assert stored(daemon) == POLICY + added
    assert promised == f"{daemon.get('plan')['periods'][0]['summary']['max_utilization']:.1%}"

    command = trunkline("policy", "history", "--json", "--repository", daemon.site / "policies")
    earlier, last = json.loads(command.stdout)["revisions"][-2:]
    assert (last["who"], last["what"]) == ("admin", NASTY)
    press(link(tabs, "History"))
    expect(row(part(page, "History"), NASTY)).to_contain_text("admin")
    expect(part(page, f"Revision {last['revision']}")).to_contain_text(MORE)
    press(link(page, f"Revision {earlier['revision']}"))
    press(button(page, "Restore…"))
    expect(part(page, "Changes to the text")).to_contain_text("0 added, 2 removed")
    press(button(page, "Apply"))
    expect(page.get_by_text(f"Stored as revision {last['revision'] + 1}.")).to_be_visible()
    assert stored(daemon) == POLICY


def test_a_change_made_after_the_preview_is_merged_and_not_overwritten(console, daemon):
    page, theirs = console(daemon, "policies"), POLICY.replace(NASTY, "Theirs")
    mine = "# Mine\n"
    sheet(page).fill(POLICY + mine)
    button(page, "Preview").click()

    def overtake(route):
        store(daemon, theirs)
        route.continue_()

    page.route("**/policies/apply", overtake, times=1)
    button(page, "Apply").click()
    expect(page.locator("#toasts")).to_contain_text("Not applied: someone else has changed")
    expect(button(page, "Apply")).to_have_count(0)
    assert stored(daemon) == theirs
    button(page, "Merge into my draft").click()
    button(page, "Apply").click()
    expect(page.get_by_text("Stored as revision")).to_be_visible()
    assert stored(daemon) == theirs + mine


def test_a_draft_outlasts_reloads_and_signing_out_and_leaving_asks_first(console, daemon):
    page, questions = console(daemon, "policies", width=390), []
    page.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.accept()))
    button(page, "New file").click()
    for name, fault in ("a/b", "no slash"), ("site", "already"), (NASTY, None):
        page.get_by_label("Name").fill(name)
        page.keyboard.press("Enter")
        if fault:
            expect(page.get_by_role("dialog")).to_contain_text(fault)
    page.keyboard.insert_text(MORE)
    assert page.locator("main").evaluate("main => main.scrollWidth <= main.clientWidth")
    link(page, "Activity").click()
    for _ in range(2):  # The second time, this page has never shown the editor.
        page.reload()
        page.get_by_role("heading", name="Activity").first.wait_for()
        button(page, "Sign out").click()
        page.get_by_label("Token").fill(daemon.token)
        page.keyboard.press("Enter")
        page.get_by_role("navigation", name="Views").wait_for()
    assert questions == ["beforeunload"] * 2
    link(page, "Policies").click()
    page.get_by_role("button", name=f"{NASTY}.policy new").click()
    expect(sheet(page)).to_have_value(MORE)


def test_rules_in_force_are_filtered_and_lead_to_their_lines(console, daemon):
    page = console(daemon, "policies?tab=rules")
    rows = part(page, "Rules in force").locator("tbody tr")
    expect(rows).to_contain_text(["applied", "not matched", "Enforced by"])
    page.get_by_role("button", name="Not matched").click()
    expect(rows).to_contain_text(["voice"])
    expect(rows).to_have_count(1)
    page.get_by_label("Search the rules").fill("maxpaths")
    expect(page.get_by_text("No rule matches")).to_be_visible()
    button(page, "All").click()
    link(rows, "paths").click()
    expect(sheet(page)).to_be_focused()
    assert text_at_caret(page).startswith("Rule paths:")


def test_a_read_only_store_says_why_and_still_previews(console, daemon):
    page = console(daemon, "policies?rule=calm")
    expect(page.get_by_text("This store cannot be changed: a single file")).to_be_visible()
    sheet(page).fill(MORE)
    button(page, "Preview").click()
    expect(row(part(page, "Each rule's outcome"), "more")).to_contain_text("applied")
    expect(part(page, "Apply the draft")).to_contain_text("the store is read-only")
    expect(button(page, "Apply")).to_have_count(0)
    page.get_by_label("Store").select_option(index=0)
    expect(page.get_by_role("option").last).to_contain_text("has a draft")


def test_a_broken_store_is_announced_and_mended(console, daemon):
    store(daemon, f"{POLICY}Set MaxHop 3\n")
    page = console(daemon, "policies")
    alarm = page.get_by_text("The last good policy stays in force")
    expect(alarm).to_be_visible()
    expect(part(page, "Problems")).to_contain_text("site.policy:5")
    sheet(page).fill(POLICY)
    button(page, "Preview").click()
    button(page, "Apply").click()
    expect(page.get_by_text("The daemon has taken it")).to_be_visible()
    expect(alarm).to_have_count(0)


def test_a_read_token_sees_everything_and_sends_only_gets(console, daemon):
    token = daemon.post("tokens", {"name": "noc", "role": "read"})["token"]
    folder = daemon.get("policies/stores")["items"][0]
    for text in "# Gone\n", POLICY:
        body = {"version": folder["version"], "files": {"site.policy": text}}
        daemon.post("policies/apply", body)
        folder = daemon.get("policies/stores")["items"][0]
    page, methods = console(daemon, "activity", token=token), set()
    page.on("request", lambda request: methods.add(request.method))
    link(page, "Policies").click()
    sheet(page).press("x")
    expect(sheet(page)).to_have_value(POLICY)
    expect(part(page, "Problems")).to_contain_text("This needs an admin token.")
    for name in "New file", "Delete file", "Preview":
        expect(button(page, name)).to_be_disabled()
    link(page, "Preview").click()
    expect(page.get_by_text("There is nothing to preview")).to_be_visible()
    link(page, "History").click()
    page.get_by_role("link", name=re.compile(r"Revision \d")).nth(1).click()
    expect(button(page, "Restore…")).to_be_disabled()
    assert methods == {"GET"}


def test_the_view_waits_fails_and_recovers_with_the_daemon(console, daemon):
    page, held = console(daemon, "activity"), []
    page.route("**/policies/stores", lambda route: held.append(route), times=1)
    page.route("**/policies/try", lambda route: route.abort())
    link(page, "Policies").click()
    daemon.wait_for(lambda: page.get_by_text("Reading the stored rules").is_visible() and held)
    held[0].continue_()
    expect(part(page, "Problems")).to_contain_text("The daemon does not answer.")
    page.unroute("**/policies/try")
    expect(part(page, "Problems")).to_contain_text("No errors")


def test_the_first_rule_of_a_site_without_a_plan_is_applied_after_a_question(console, tmp_path):
    config = write_site(tmp_path, 'approval = "always"')
    (tmp_path / "policies" / "site.policy").unlink()
    with Daemon(config, ready=False) as daemon:
        page = console(daemon, "policies?tab=history")
        expect(page.get_by_text("There is no history yet")).to_be_visible()
        link(page, "Editor").click()
        expect(page.get_by_text("There are no rules yet")).to_be_visible()
        button(page, "New file").click()
        page.keyboard.type("site\n")
        sheet(page).fill(MORE)
        button(page, "Preview").click()
        expect(part(page, "Apply the draft")).to_contain_text("No plan can be previewed")
        button(page, "Apply").click()
        button(page.get_by_role("dialog"), "Apply").click()
        expect(link(page, "Decide in Activity")).to_be_visible()
        assert stored(daemon) == MORE
