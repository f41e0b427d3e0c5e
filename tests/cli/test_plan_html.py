"""`plan --html`, against the plan file of the same run."""

import json
import random
import re
from html import unescape

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from tests.browser import chromium, visiting
from tests.command_line import trunkline, write_triangle
from tests.debian_packages import require_debian_packages
from trunkline.cli.group import trunkline as command
from trunkline.cli.plan_html import report
from trunkline.maps.scale import BANDS, DOWN
from trunkline.resources import bundled

NAMES = ["<img src=x onerror=alert(1)>", "</title></svg>&amp;", "\"q\" 'q'", "東京", "x" * 200]


def plan(*arguments):
    return CliRunner().invoke(command, ["plan", *map(str, arguments)], catch_exceptions=False)


def arrows_by_colour(page, layer):
    group = re.search(rf'<g class="layer v{layer}">(.*?)</g>', page, re.DOTALL)[1]
    heads = re.findall(r'<path d="([^"]*)" fill="(#\w+)"/>', group)
    return {colour: data.count("M") for data, colour in heads}


@pytest.mark.parametrize("seed", range(12))
def test_any_network_gets_an_arrow_in_its_colour_and_details_for_each_link(tmp_path, seed):
    chance = random.Random(seed)
    names = NAMES[: chance.randint(2, 5)]
    ends = [names[:2], *([chance.choice(names), chance.choice(names)] for _ in range(seed))]
    links = [
        {
            "from": a,
            "to": b,
            "capacity": chance.choice([0, 50, 100]),
            "oneway": chance.random() < 0.3,
        }
        for a, b in ends
    ]
    demands = [{"from": a, "to": b, "bandwidth": chance.randint(1, 90)} for a, b in ends]
    nodes = [
        {"name": x, **({"lat": seed, "lon": chance.randint(1, 2)} if seed % 2 else {})}
        for x in names
    ]
    network, html, output = (tmp_path / name for name in ("n.json", "plan.html", "plan.json"))
    network.write_text(json.dumps({"nodes": nodes, "links": links, "demands": demands}))
    result = plan(network, "--html", html, "-o", output)
    page, [period] = html.read_text(), json.loads(output.read_text())["periods"]

    is_cut = period["summary"]["unplaced_mbps"] > 0
    assert (result.exit_code, "Unplaced demand" in page) == (3 * is_cut, is_cut)
    assert unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1]) == result.stdout.strip()
    assert "<img" not in page
    assert not re.search(r"\b(nan|inf)\b", page)
    expected = {}
    for link in period["links"]:
        share = round(link["load_mbps"] / (link["capacity_mbps"] or 1), 4)
        colour = BANDS[sum(share > limit for limit in (0.2, 0.4, 0.6, 0.8, 1))].color
        expected[colour] = expected.get(colour, 0) + 1
    assert arrows_by_colour(page, 0) == expected
    told = re.findall(r"<title>([^<\n]*)\nCapacity", page)
    assert sorted(map(unescape, told)) == sorted(link["id"] for link in period["links"])


def test_another_process_writes_the_same_bytes_to_standard_output(tmp_path):
    inputs = [*write_triangle(tmp_path), "--fail", "B->A"]
    plan(*inputs, "--html", html := tmp_path / "plan.html")
    result = trunkline("plan", *inputs, "--html", "-")
    assert result.stdout == html.read_text()
    assert "All demand is placed" in result.stderr
    assert arrows_by_colour(result.stdout, 0)[DOWN.color] == 1
    assert arrows_by_colour(result.stdout, 1)[BANDS[-1].color] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--html demands.csv", "is also an input"),
        ("--from-plan old.json --html old.json", "is also an input"),
        ("-o new --html ./new", "different files"),
        ("-o new --html absent/plan.html", "create its folder first"),
        ("--html .", "is a folder"),
    ],
)
def test_a_bad_place_is_refused_before_the_inputs_are_read(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    for name in (files := ["demands.csv", "network.yaml", "old.json"]):
        (tmp_path / name).write_text("{")
    result = plan("network.yaml", "demands.csv", *options.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert {x.name: x.read_text() for x in tmp_path.iterdir()} == dict.fromkeys(files, "{")


def test_of_many_configurations_all_are_listed_and_the_worst_get_a_map(tmp_path, monkeypatch):
    network, demands = write_triangle(tmp_path)
    hours, html = range(30), tmp_path / "plan.html"
    demands.write_text(
        "from,to,bandwidth,period\n" + "".join(f"A,B,{1 + 7 * x},p{x}\n" for x in hours)
    )
    assert plan(network, demands, "--html", html).exit_code == 3
    page = html.read_text()
    assert page.count("<tr><td>p") == len(hours)
    assert {*re.findall(r"<h2>p(\d+)<", page)} == {str(x) for x in hours[-24:]}
    assert page.count("<figure") == report.MOST_CONFIGURATIONS
    assert "Details follow for 24 of 31" in page

    monkeypatch.setattr(report, "MOST_ARROWS", 5)
    plan(network, demands, "--html", html)
    assert re.findall(r"<h2>p(\d+)<", page := html.read_text()) == ["29"]
    assert ("gets no map" in page, "<figure" in page) == (True, False)


@pytest.mark.browser
def test_the_keyboard_chooses_what_the_map_shows_and_nothing_is_fetched(tmp_path):
    require_debian_packages("chromium")
    site, html, output = bundled("examples/site"), tmp_path / "plan.html", tmp_path / "plan.json"
    inputs = site / "network.yaml", site / "demands.csv", "-p", site / "policies"
    plan(*inputs, "--html", html, "-o", output)
    [period] = json.loads(output.read_text())["periods"]
    with chromium() as browser, visiting(browser, html.as_uri()) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.reload()

        def highest_shown():
            labels = page.locator(".layer:visible text").all_text_contents()
            return max(int(label.rstrip("%")) for label in labels)

        assert highest_shown() == round(100 * period["summary"]["max_utilization"])
        page.keyboard.press("Tab")
        page.keyboard.press("ArrowRight")
        expect(page.get_by_role("radio", name="Shortest paths")).to_be_checked()
        assert highest_shown() == round(100 * period["summary"]["baseline_max_utilization"])
        page.get_by_text("EF only", exact=True).click()
        voice = max(x["classes"]["EF"]["load_mbps"] / x["capacity_mbps"] for x in period["links"])
        assert 0 < highest_shown() <= round(100 * voice)
        for rule in period["rules"]:
            expect(page.get_by_role("row", name=rule["name"])).to_contain_text(rule["detail"])
        assert requests == [html.as_uri()]
