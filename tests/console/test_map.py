"""The map: what it paints, its panels, search, and the keyboard."""

import json
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.daemon_process import Daemon, write_site
from trunkline.maps.scale import BANDS, DOWN, UNKNOWN

pytestmark = pytest.mark.browser

NASTY = "<img src=x onerror=alert(1)> & 東京"
LEAVES = [f"leaf{number:02}" for number in range(12)]
POLICY = """\
Rule guard: If OA=EF then Protect Link
Rule splice: During 2099-01-10 02:00 to 2099-01-10 04:00 Drain Link A-C
"""
_PAINTED = """([canvas, colors]) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const counts = new Map(colors.map((color) => [parseInt(color.slice(1), 16), 0]));
  for (let at = 0; at < data.length; at += 4) {
    const color = (data[at] << 16) | (data[at + 1] << 8) | data[at + 2];
    if (counts.has(color)) counts.set(color, counts.get(color) + 1);
  }
  return [...counts.values()].map((count) => count > 30);
}"""


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """A triangle that carries 150 from A to B, with 12 leaves and one odd name on B."""
    config = write_site(tmp_path_factory.mktemp("map"), policy=POLICY)
    ends = [("A", "B"), ("A", "C"), ("C", "B"), *(("B", leaf) for leaf in [*LEAVES, NASTY])]
    links = [{"from": a, "to": b, "capacity": 100, "metric": 1} for a, b in ends]
    (config.parent / "network.yaml").write_text(json.dumps({"links": links}))
    rows = ["A,B,BE,140", "A,B,EF,10", f"B,{NASTY},BE,5"]
    rows += [f"{leaf},A,BE,{(at + 1) / 10}" for at, leaf in enumerate(LEAVES)]
    rows += [f"leaf00,{leaf},BE,{(at + 2) / 10}" for at, leaf in enumerate(LEAVES[1:])]
    (config.parent / "demands.csv").write_text("\n".join(["from,to,class,bandwidth", *rows, ""]))
    with Daemon(config) as daemon:
        yield daemon


def details(page):
    return page.get_by_role("complementary", name="Details")


def expect_title(page, title):
    expect(details(page).get_by_role("heading", level=2)).to_have_text(title)


def rows(page, table):
    return details(page).get_by_role("table", name=table, exact=True).locator("tbody tr")


def expect_painted(page, *wanted):
    """Of all the looks of a link, the canvas has just these."""
    looks = [*BANDS, UNKNOWN]
    canvas, colors = page.get_by_role("application").element_handle(), [x.color for x in looks]
    flags = json.dumps([look in wanted for look in looks], separators=(",", ":"))
    page.wait_for_function(
        f"(given) => JSON.stringify(({_PAINTED})(given)) === '{flags}'", arg=[canvas, colors]
    )


def test_links_take_the_colour_of_the_chosen_load_class_and_period(console, daemon):
    page = console(daemon, "map?load=planned")
    expect_painted(page, BANDS[0], BANDS[2], BANDS[4])
    page.get_by_role("radio", name="Shortest paths").check()
    expect_painted(page, BANDS[0], BANDS[5])
    expect(rows(page, "Busiest links").first).to_have_text(re.compile("A → B.*150.0%"))
    page.get_by_label("Class").select_option("EF")
    expect_painted(page, BANDS[0])
    expect(page.get_by_role("radio", name="Shortest paths")).to_be_disabled()
    page.get_by_label("Period").select_option(daemon.get("status")["configurations"][1])
    expect(page.get_by_text("which is not in force now")).to_be_visible()
    expect(page.get_by_role("region", name="Down or drained")).to_contain_text("C → A")
    expect(rows(page, "Trunks that do not fit").first).to_contain_text("unplaced")
    expect(page.get_by_role("list", name="Colours of utilization")).to_contain_text(DOWN.label)


def test_readings_appear_by_themselves(console, daemon):
    page = console(daemon, "map?load=measured")
    expect(page.get_by_text("There are no fresh readings")).to_be_visible()
    expect_painted(page, UNKNOWN)
    daemon.post("measurements", {"links": [{"link": "A->B", "rate_mbps": 33}]})
    expect_painted(page, UNKNOWN, BANDS[1])
    rows(page, "Busiest links").get_by_role("link", name="A → B").click()
    expect(details(page).get_by_role("img", name="Measured, peak 33.0%")).to_be_visible()


def test_a_link_shows_its_classes_and_asks_for_its_lsps_a_page_at_a_time(console, daemon):
    page, asked = console(daemon), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{daemon.url}/#/map?link=leaf00->B")
    lsps = daemon.get("lsps?link=leaf00->B&sort=bandwidth")["items"]
    titles = [f"{x['from']} → {x['to']} {x['class']}" for x in lsps]
    expect(rows(page, "Classes").locator(":first-child")).to_have_text(["EF", "BE"])
    expect(rows(page, "LSPs").get_by_role("link")).to_have_text(titles[:10])
    details(page).get_by_role("button", name="Next").click()
    expect(rows(page, "LSPs").get_by_role("link")).to_have_text(titles[10:])
    assert {"limit=10" in url for url in asked if "/lsps" in url} == {True}
    assert [url for url in asked if url.endswith("/plan")] == []


def test_a_trunk_shows_its_paths_backups_and_rules(console, daemon):
    page = console(daemon, "map?from=A&to=B&trunk=EF")
    paths = page.get_by_role("region", name="Paths", exact=True).get_by_role("listitem")
    lsps = daemon.get("lsps?from=A&to=B&class=EF&idle_alternates=true")["items"]
    assert "backup" in {lsp["role"] for lsp in lsps}
    expect(paths).to_have_count(len(lsps))
    for lsp in lsps:
        item = paths.filter(has=page.get_by_text(lsp["name"], exact=True))
        expect(item).to_contain_text(" → ".join(["A", *(link[-1] for link in lsp["links"])]))
        is_active = lsp["role"] == "active"
        expect(item).to_contain_text(f"{lsp['share']:.1%} of the trunk" if is_active else "guard")
    page.get_by_role("region", name="Rules that shaped it").get_by_role("link").first.click()
    expect_title(page, "guard")
    expect(details(page)).to_contain_text("If OA=EF then Protect Link")
    page.go_back()
    expect_title(page, "A → B EF")


def test_search_finds_each_kind_of_thing_by_keyboard(console, daemon):
    page = console(daemon)
    lsp = daemon.get("lsps?from=leaf03")["items"][0]["name"]
    expect_title(page, "Plan 1")
    for text, title in (
        ("LEAF07", "leaf07"),
        ("a->c", "A → C"),
        ("leaf02 a be", "leaf02 → A BE"),
        (lsp, "leaf03 → A BE"),
        ("splice", "splice"),
    ):
        page.keyboard.press("/")
        page.keyboard.type(f"{text}\n")
        expect_title(page, title)
        expect(details(page)).to_be_focused()
    page.keyboard.type("/nowhere")
    expect(page.get_by_text("Nothing found.")).to_be_visible()


def test_the_keyboard_and_the_mouse_select_on_the_drawing(console, daemon):
    page = console(daemon)
    canvas, tip = page.get_by_role("application"), page.locator(".map-tip")
    canvas.focus()
    for key, title in ("n", NASTY), ("n", "A"), ("l", "A → B"), ("l", "A → C"):
        page.keyboard.type(f"{key}\n")
        expect_title(page, title)
    expect(tip).to_contain_text("Capacity: 100 Mbit/s")
    page.keyboard.press("Escape")
    expect_title(page, "Plan 1")
    page.keyboard.press("0")
    found, box = daemon.get("map"), canvas.bounding_box()
    scale = min((box[side] - 88) / found[side] for side in ("width", "height"))
    node = next(node for node in found["nodes"] if node["name"] == "C")
    sides = ("x", "width"), ("y", "height")
    canvas.click(position={x: box[y] / 2 + scale * (node[x] - found[y] / 2) for x, y in sides})
    expect_title(page, "C")


def test_a_name_stays_text_for_a_reader_too(console, daemon):
    token = daemon.post("tokens", {"name": "noc", "role": "read"})["token"]
    page = console(daemon, f"map?{urlencode({'node': NASTY})}", token=token)
    expect_title(page, NASTY)
    rows(page, "Trunks to here").get_by_role("link").click()
    expect_title(page, f"B → {NASTY} BE")
    expect(page.get_by_role("region", name="Why these paths")).to_contain_text(NASTY)
    expect(page.locator("main img")).to_have_count(0)


def test_what_is_missing_or_fails_is_said_and_can_be_retried(console, daemon):
    page = console(daemon, "map?link=A->Z")
    expect(details(page)).to_contain_text("The plan has no such link")
    page.goto(f"{daemon.url}/#/map?period=never")
    page.get_by_role("link", name="Show the plan in force").click()
    expect_title(page, "Plan 1")
    fault = {"error": "internal", "message": "it broke"}
    page.route("**/api/v1/trunks?*", lambda route: route.fulfill(status=500, json=fault))
    page.goto(f"{daemon.url}/#/map?node=A")
    part = page.get_by_role("region", name="Trunks from here")
    expect(part.get_by_role("alert")).to_contain_text("It broke.")
    page.unroute("**/api/v1/trunks?*")
    part.get_by_role("button", name="Try again").click()
    expect(rows(page, "Trunks from here")).to_have_count(2)


def test_the_first_plan_is_awaited_and_can_be_seen_before_it_is_approved(console, tmp_path):
    with Daemon(write_site(tmp_path, 'approval = "always"'), ready=False) as daemon:
        daemon.wait_for(lambda: daemon.get("status")["waiting"])
        page = console(daemon, "map?plan=waiting")
        expect(page.get_by_text("This is plan 1, which waits")).to_be_visible()
        page.goto(f"{daemon.url}/#/map")
        expect(page.get_by_role("main")).to_contain_text("No plan is in force yet")
        daemon.post("approve")
        expect_title(page, "Plan 1")
        expect(page.get_by_role("application")).to_be_visible()
