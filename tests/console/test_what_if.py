"""Scenarios and the failure sweep in the browser, on a network small enough to work out by hand."""

import json

import pytest
from playwright.sync_api import expect

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site

# ruff: noqa: RUF001

pytestmark = pytest.mark.browser

NASTY = "<img src=x onerror=alert(1)> a&b=c% 東京"
LINKS = [("A", "B", 100), ("A", NASTY, 60), (NASTY, "B", 60), ("B", "Spur", 100)]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """It carries 80 from A to B, at 50% on both ways, and 5 from B to Spur."""
    site = tmp_path_factory.mktemp("what-if")
    config = write_site(site, policy="Rule even: Set Objective MinMax\n")
    links = [{"from": a, "to": b, "capacity": mbps, "metric": 1} for a, b, mbps in LINKS]
    (site / "network.yaml").write_text(json.dumps({"links": links}))
    (site / "demands.csv").write_text("from,to,bandwidth\nA,B,80\nB,Spur,5\n")
    with Daemon(config) as daemon:
        yield daemon
        assert [event for event in daemon.events if "exception" in event] == []


def part(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(parent, name):
    return parent.get_by_role("button", name=name, exact=True)


def add(page, words):
    page.get_by_label("Add a link or node").fill(words)
    page.keyboard.press("Enter")


def chosen(page):
    return page.get_by_role("list", name="In the scenario").locator("strong")


def ranking(page):
    return part(page, "Worst single failures").locator("tbody tr")


def picture(page, name):
    return page.get_by_role("application", name=name).evaluate("canvas => canvas.toDataURL()")


def test_a_failed_link_shows_before_on_backups_and_after_and_changes_nothing(console, daemon):
    plan, page = daemon.get("plan"), console(daemon, "what-if")
    result = part(page, "Result")
    add(page, "nowhere")
    expect(page.get_by_text("No link or node matches.")).to_be_visible()
    add(page, "A->B")
    expect(chosen(page)).to_have_text(["A – B"])
    page.get_by_label("Demand, in %").press("Enter")
    expect(result).to_contain_text("If A – B fails")
    expect(result).to_contain_text("20 Mbit/s finds no place")
    expect(result).to_contain_text("rises from 50.0% to 100.0%")
    expect(result).to_contain_text("is the fullest link, at 133.3%")
    expect(part(page, "Demand without a place")).to_contain_text("A → B, BE")
    expect(part(page, "What changes").get_by_role("link", name=f"A → {NASTY}")).to_be_visible()

    after = picture(page, "Map after")
    assert after != picture(page, "Map before")
    page.get_by_label("After re-planning").press("ArrowLeft")
    expect(page.get_by_label("On backups alone")).to_be_checked()
    daemon.wait_for(lambda: picture(page, "Map after") != after)
    assert daemon.get("plan") == plan

    page.get_by_label("Directions of").select_option("Only B → A")
    expect(result).to_be_hidden()
    button(page, "Run").click()
    expect(result).to_contain_text("If B → A fails")
    expect(result).to_contain_text("all demand is carried")


def test_a_drained_node_and_a_scale_are_kept_in_the_address(console, daemon):
    page = console(daemon, "what-if", width=390)
    page.get_by_label("Drain", exact=True).check()
    add(page, "東京")
    page.get_by_label("Demand, in %").fill("120")
    page.keyboard.press("Tab")
    page.reload()
    expect(chosen(page)).to_have_text([NASTY])
    button(page, "Run").click()
    result = part(page, "Result")
    expect(result).to_contain_text(f"If {NASTY} is drained and demand is at 120%")
    expect(result).to_contain_text("all demand is carried")
    expect(result).to_contain_text("rises from 50.0% to 96.0%")
    expect(page.get_by_label("On backups alone")).to_have_count(0)
    assert page.locator("main").evaluate("main => main.scrollWidth <= main.clientWidth")
    button(page, "Clear").click()
    expect(chosen(page)).to_have_count(0)
    assert page.url.endswith("#/what-if")


def test_the_keyboard_picks_a_node_on_the_map_and_removes_it(console, daemon):
    page = console(daemon, "what-if")
    page.get_by_role("application", name="Map before").focus()
    for key in "Shift+N", "Enter":
        page.keyboard.press(key)
    expect(chosen(page)).to_have_text(["Spur"])
    button(page, "Remove Spur").press("Enter")
    expect(chosen(page)).to_have_count(0)
    expect(page.get_by_label("Add a link or node")).to_be_focused()


def test_the_sweep_ranks_as_the_command_does_and_a_row_runs_its_failure(console, daemon):
    page = console(daemon, "what-if")
    inputs = "network.yaml", "demands.csv", "-p", "policies", "--jobs", "1"
    report = json.loads(trunkline("failures", *inputs, "-o", "-", cwd=daemon.site).stdout)
    by_name = {one["name"]: one for one in report["scenarios"]}
    worst = [by_name[name] for name in report["summary"]["worst"]]
    expect(page.get_by_text("4 failures of plan 1.")).to_be_visible()
    titles = [one["failed_links"][0].replace("->", " – ") for one in worst]
    expect(ranking(page).get_by_role("link")).to_have_text(titles)
    expect(ranking(page).locator("td:nth-child(3)")).to_have_text(
        ["20 Mbit/s", "5 Mbit/s", "none", "none"]
    )
    ranking(page).get_by_role("link", name="B – Spur").press("Enter")
    expect(part(page, "Result")).to_contain_text("no link leads to Spur")
    page.go_back()
    expect(chosen(page)).to_have_count(0)

    page.get_by_label("What fails").select_option("Each shared-risk group")
    expect(page.get_by_text("Nothing of this kind can fail")).to_be_visible()


def test_a_read_token_sees_the_sweep_and_runs_no_scenario(console, daemon):
    token = daemon.post("tokens", {"name": "noc", "role": "read"})["token"]
    page, methods = console(daemon, "activity", token=token), set()
    page.on("request", lambda request: methods.add(request.method))
    page.get_by_role("link", name="What if").click()
    page.get_by_label("What fails").select_option("Each node")
    ranking(page).get_by_role("link", name=NASTY, exact=True).click()
    expect(chosen(page)).to_have_text([NASTY])
    expect(button(page, "Run")).to_be_disabled()
    page.get_by_label("Demand, in %").press("Enter")
    expect(part(page, "Scenario")).to_contain_text("needs an admin token")
    assert methods == {"GET"}


def test_a_run_can_be_cancelled_and_a_refusal_says_why(console, daemon):
    page = console(daemon, "what-if?fail_node=Spurr")
    expect(part(page, "Scenario")).to_contain_text("Not in the network")
    page.route("**/api/v1/what-if", lambda route: None, times=1)
    button(page, "Run").click()
    expect(page.get_by_text("Planning for this scenario")).to_be_visible()
    button(page, "Cancel").click()
    expect(button(page, "Run")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("main").get_by_role("alert")).to_contain_text("did you mean 'Spur'?")


def test_a_result_and_a_sweep_say_when_their_plan_is_no_longer_in_force(console, daemon):
    page = console(daemon, "what-if")
    button(page, "Run").click()
    expect(part(page, "Result")).to_contain_text("Nothing changes.")
    expect(page.get_by_text("4 failures of plan 1.")).to_be_visible()
    daemon.call("PUT", "demands", "from,to,bandwidth\nA,B,90\n")
    try:
        expect(part(page, "Result")).to_contain_text("plan 2 is in force by now")
        button(page, "Sweep plan 2").click()
        expect(ranking(page).first).to_contain_text("30 Mbit/s")
    finally:
        daemon.post("rollback", {"plan": 1})
        daemon.call("DELETE", "demands")
