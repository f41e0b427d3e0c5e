"""The map, its loads and the trunks, against the plan file and `policy explain`."""

from urllib.parse import urlencode

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site


@pytest.fixture(scope="module")
def periods(europe):
    return europe.get("plan")["periods"]


def test_the_map_has_the_plans_links_where_the_network_file_puts_them(europe, periods):
    answer = europe.call("GET", "map")
    found, keys = answer.json, ("id", "from", "to", "capacity_mbps")
    assert [[x[key] for key in keys] for x in found["links"]] == [
        [x[key] for key in keys] for x in periods[0]["links"]
    ]
    assert all(x["reverse"] == f"{x['to']}->{x['from']}" for x in found["links"])
    west, south = (
        min(found["nodes"], key=lambda x: x["x"]),
        max(found["nodes"], key=lambda x: x["y"]),
    )
    assert (found["geographic"], west["name"], south["name"]) == (True, "Dublin", "Madrid")
    assert found["revision"] == europe.get("map/loads")["revision"]
    assert (
        europe.call("GET", "map", headers={"If-None-Match": answer.headers["ETag"]}).status == 304
    )


def test_the_loads_of_each_configuration_and_class_are_the_plan_files(europe, periods):
    for period in periods:
        links, route = period["links"], f"map/loads?{urlencode({'configuration': period['name']})}"
        loads, voice = europe.get(route), europe.get(f"{route}&class=ef")
        for found, mbps in (
            (loads["planned"], [x["load_mbps"] for x in links]),
            (loads["baseline"], [x["baseline_load_mbps"] for x in links]),
            (voice["planned"], [x["classes"].get("EF", {}).get("load_mbps", 0) for x in links]),
        ):
            shares = [load / x["capacity_mbps"] for load, x in zip(mbps, links, strict=True)]
            assert found == pytest.approx(shares, abs=1e-4)
        assert loads["down"] == sorted(x["id"] for x in links if not x["up"])
        assert loads["in_force"] == (loads["measured"] is not None) == (period is periods[0])
    assert loads["down"]


def test_trunks_are_filtered_sorted_and_paged(europe, periods):
    wanted = [x for x in periods[0]["trunks"] if (x["from"], x["class"]) == ("Paris", "BE")]
    wanted.sort(key=lambda x: -x["demand_mbps"])
    page = europe.get("trunks?from=Paris&class=be&sort=bandwidth&offset=3&limit=5")
    assert page["total"] == len(wanted) > 8
    assert [(x["to"], x["demand_mbps"]) for x in page["items"]] == [
        (x["to"], x["demand_mbps"]) for x in wanted[3:8]
    ]
    assert europe.get("trunks?unplaced=true")["total"] == 0


def test_a_trunk_is_explained_as_by_the_command(europe):
    found = europe.get("trunks/explanation?from=London&to=Hamburg&class=EF")
    question = "--period", "all", "--trunk", "EF from London to Hamburg"
    inputs = "network.yaml", "demands.csv", "-p", "policies"
    said = " ".join(
        trunkline("policy", "explain", *inputs, *question, cwd=europe.site).stdout.split()
    )
    assert {"gold", "voice-delay"} <= {rule["name"] for rule in found["rules"]}
    assert {x["name"]: x["rule"] for x in found["settings"]}["MaxDelay"] == "voice-delay"
    assert found["why"]
    assert [words for words in found["why"] if words not in said] == []


@pytest.mark.parametrize(
    ("route", "words"),
    [
        ("map?plan=waiting", "wait"),
        ("map/loads?class=AF9", "AF9"),
        ("map/loads?configuration=never", "never"),
        ("trunks?from=Londn", "did you mean 'London'"),
        ("trunks/explanation?from=Paris&to=Paris&class=BE", "no such trunk"),
        ("links/history?id=Paris", "no link"),
    ],
)
def test_what_is_not_there_is_named(europe, route, words):
    answer = europe.call("GET", route)
    assert answer.status == 404
    assert words in answer.json["message"]


def test_readings_reach_the_loads_the_trunks_and_the_history(tmp_path):
    with Daemon(write_site(tmp_path, mbps=250)) as daemon:
        links = [link["id"] for link in daemon.get("map")["links"]]
        assert set(daemon.get("map/loads")["measured"]) == {None}
        rates = {
            "links": [{"link": "A->B", "rate_mbps": 42}],
            "trunks": [{"from": "A", "to": "B", "rate_mbps": 180}],
        }
        daemon.post("measurements", rates)

        def latest():
            steps = daemon.get("links/history?id=A->B")["items"]
            return steps and steps[-1]["measured_mbps"] and steps[-1]

        step = daemon.wait_for(latest)
        assert (step["measured_mbps"], step["load_mbps"]) == (42, pytest.approx(100, abs=0.1))
        measured = dict(zip(links, daemon.get("map/loads")["measured"], strict=True))
        assert measured["A->B"] == 0.42
        (trunk,) = daemon.get("trunks?unplaced=true")["items"]
        assert (trunk["measured_mbps"], trunk["unplaced_mbps"]) == (180, pytest.approx(50, abs=0.2))
        assert trunk["reason"]
