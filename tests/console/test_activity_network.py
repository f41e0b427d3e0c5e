"""Routers, bookings over the day and on-demand requests, in the console and its route."""

import socket
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.daemon_process import Daemon, write_site
from tests.service.on_demand.ring import FREE_LIGHT, OPTICAL, RING, rules

NASTY = "<img src=x onerror=alert(1)> a&b=c#d/e% 東京"
SPURS = [f"S{index:02}" for index in range(20)]
BOOKINGS = {
    NASTY: {"profile": "Mon-Fri 08:00-18:00 10M", "time_zone": "America/New_York"},
    "__proto__": {"profile": "00:30-01:30 4M; 01:30-03:00 2M", "time_zone": "Europe/London"},
    "dated": {"profile": "00:00-24:00 1M", "first_date": "2097-10-28", "last_date": "2097-10-28"},
    **{f"idle-{n}": {"profile": "Wed 12:00-13:00 100k"} for n in range(20)},
}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """The router E is a PCEP peer that never connects."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    pcep = f'[routers.pcep]\nlisten = "127.0.0.1:{port}"\npeers.E.address = "127.0.0.1"'
    config = write_site(tmp_path_factory.mktemp("network"), pcep, 10, rules("One-Step", FREE_LIGHT))
    spurs = "".join(f"  - {{from: D, to: {one}, capacity: 100}}\n" for one in SPURS)
    (config.parent / "network.yaml").write_text(RING + spurs + OPTICAL)
    with Daemon(config) as daemon:
        for name, fields in BOOKINGS.items():
            daemon.post("bookings", {"name": name, "from": "D", "to": "S00", **fields})
        yield daemon


def steps(found):
    return [(one["time"][11:16], one["bandwidth_mbps"]) for one in found["steps"]]


def test_the_total_counts_the_bookings_of_every_page(daemon):
    monday = "booked-bandwidth?since=2097-10-28T00:00:00Z&until=2097-10-29T01:00:00%2B01:00"
    page = daemon.get(f"{monday}&limit=1&offset=1")
    assert page["total"] == len(BOOKINGS)
    assert steps(page) == [
        ("00:00", 1),
        ("00:30", 5),
        ("01:30", 3),
        ("03:00", 1),
        ("12:00", 11),
        ("22:00", 1),
    ]
    (item,) = page["items"]
    assert steps(item) == [("00:00", 0), ("00:30", 4), ("01:30", 2), ("03:00", 0)]
    assert item.keys() == {*daemon.get("bookings/__proto__"), "steps"}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("since=2030-01-01T00:00Z", "until"),
        ("since=2030-01-01T00:00&until=2030-01-02T00:00Z", "timezone"),
        ("since=2030-01-01T00:00Z&until=2030-01-01T00:00Z", "must be after"),
        ("since=2030-01-01T00:00Z&until=2030-01-03T00:01Z", "48 hours"),
        ("since=0001-01-01T00:00%2B12:00&until=0001-01-01T01:00Z", "1999 to 2100"),
        ("since=9999-12-31T00:00Z&until=9999-12-31T23:00-12:00", "1999 to 2100"),
        ("since=2030-01-01T00:00Z&until=2030-01-02T00:00Z&limit=101", "limit"),
    ],
)
def test_hours_that_make_no_sense_are_refused(daemon, query, cause):
    answer = daemon.call("GET", f"booked-bandwidth?{query}")
    assert answer.status == 422
    assert cause in answer.json["message"]


@pytest.mark.browser
def test_a_day_is_that_of_the_browser_also_when_its_clocks_change(browser, daemon):
    context = browser.new_context(timezone_id="Europe/Berlin")
    page = context.new_page()
    page.goto(f"{daemon.url}/#token={daemon.token}")
    page.get_by_role("link", name="Activity").click()
    page.get_by_role("link", name="Bookings").click()
    page.get_by_label("Day in Europe/Berlin").fill("2097-10-27")
    expect(page.get_by_text("this day has 25 hours")).to_be_visible()
    page.get_by_label("Show as text").check()
    expect(page.get_by_role("list", name="__proto__").get_by_role("listitem")).to_have_text(
        [
            "00:00 CEST\N{EN DASH}01:30 CEST 0 Mbit/s",
            "01:30 CEST\N{EN DASH}02:30 CEST 4 Mbit/s",
            "02:30 CEST\N{EN DASH}04:00 CET 2 Mbit/s",
            "04:00 CET\N{EN DASH}24:00 0 Mbit/s",
        ]
    )
    # New York has not changed its clocks yet, so it is five hours behind and not six.
    page.get_by_role("button", name="Day after").click()
    expect(page.get_by_role("list", name=NASTY)).to_contain_text("13:00\N{EN DASH}23:00 10 Mbit/s")
    expect(page.get_by_role("list", name="dated")).to_contain_text("01:00\N{EN DASH}24:00 1 Mbit/s")
    page.get_by_label("Show as text").uncheck()
    chart = page.get_by_role(
        "img", name="together. The peak is 11 Mbit/s, during 13:00\N{EN DASH}23:00."
    )
    expect(chart).to_be_visible()
    expect(chart.locator(".activity-now")).to_be_hidden()
    line = chart.locator(".activity-area")
    inside = "(area, [x, y]) => area.isPointInFill(new DOMPoint(x / 24, 1 - y / 15))"
    points = (13.1, 10.9), (12.9, 10.9), (13.1, 11.1), (12.9, 0.9)
    assert [line.evaluate(inside, list(one)) for one in points] == [True, False, False, True]
    context.close()


@pytest.mark.browser
def test_today_has_a_mark_for_now_and_follows_the_bookings(console, daemon):
    page = console(daemon, "activity?tab=bookings")
    page.get_by_role("button", name="Next", exact=True).click()
    expect(page.get_by_text("21\N{EN DASH}23 of 23")).to_be_visible()
    daemon.post("bookings", {"name": "new", "from": "D", "to": "S01", "profile": "00:00-24:00 7M"})
    plot = page.get_by_role("img", name="new. The peak is 7 Mbit/s, during 00:00\N{EN DASH}24:00.")
    expect(plot).to_be_visible()
    daemon.call("DELETE", "bookings/idle-0")
    expect(page.get_by_text("21\N{EN DASH}23 of 23")).to_be_visible()
    share = plot.evaluate("one => one.querySelector('i').offsetLeft / one.offsetWidth")
    now = datetime.now(UTC)
    passed = (now - now.replace(hour=0, minute=0, second=0)) / timedelta(days=1)
    assert min((share - passed) % 1, (passed - share) % 1) < 0.01


@pytest.mark.browser
def test_routers_in_trouble_come_first_with_their_errors(console, daemon):
    folder = daemon.state / "routers"
    (file,) = daemon.wait_for(lambda: list(folder.glob("S19-*.json")))
    file.write_text("someone else's")
    daemon.post("bookings", {"name": "late", "from": "S19", "to": "D", "profile": "00:00-24:00 1M"})
    daemon.wait_for(lambda: daemon.get("status")["routers"]["states"]["files"] == 23)
    found = {one["node"]: one for one in daemon.get("routers")["items"]}
    page = console(daemon, "activity")
    expect(page.get_by_role("heading", name="2 routers are in trouble")).to_be_visible()
    page.get_by_role("link", name="See the routers").click()
    expect(page.get_by_text("Nothing is pushed to 23 routers.")).to_be_visible()
    table = page.get_by_role("table", name="Routers")
    names = table.get_by_role("link")
    expect(names.nth(2)).to_have_text("A")
    assert set(names.all_inner_texts()[:2]) == {"E", "S19"}
    peer = table.get_by_role("row", name="E Unreachable PCEP")
    for text in found["E"]["error"][1:], "Next try in", "Session with 127.0.0.1 is down":
        expect(peer).to_contain_text(text)
    expect(table.get_by_role("row", name="S19")).to_contain_text(found["S19"]["error"][1:])
    page.get_by_role("button", name="Next", exact=True).click()
    expect(names).to_have_text(SPURS[14:19])
    daemon.call("DELETE", "bookings/late")


@pytest.mark.browser
def test_a_lightpath_is_shown_until_it_is_confirmed(console, daemon):
    page = console(daemon, "activity?tab=on-demand")
    expect(page.get_by_text("There is no on-demand request")).to_be_visible()
    expect(page.get_by_role("heading", name="Lightpaths that wait")).to_have_count(0)
    daemon.post("requests", {"name": NASTY, "from": "A", "to": "C", "bandwidth_mbps": 70})
    waiting = page.get_by_role("table", name="Lightpaths that wait to be set up")
    expect(waiting).to_contain_text("A->B, B->C")
    expect(page.get_by_role("heading", name="1 request or lightpath waits")).to_be_visible()
    daemon.post("lightpaths/1/confirm", {"action": "setup"})
    expect(page.get_by_role("row", name=NASTY)).to_contain_text("On 1 lightpath")
    expect(waiting).to_have_count(0)
