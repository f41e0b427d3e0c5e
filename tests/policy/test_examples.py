"""Each example in policies/ does on the example site what its comments say."""

import pytest
import yaml

import trunkline
from tests.control.bench import Bench
from trunkline.formats.inputs import read_inputs
from trunkline.resources import EXAMPLE_SITE, bundled

SITE = bundled(EXAMPLE_SITE)
LINKS = {
    f"{tail}->{head}": link
    for link in yaml.safe_load((SITE / "network.yaml").read_text())["links"]
    for tail, head in ((link["from"], link["to"]), (link["to"], link["from"]))
}


def planned(name):
    policies = [bundled(f"policies/{name}.policy")] if name else []
    plan = trunkline.plan(SITE / "network.yaml", SITE / "demands.csv", policies=policies)
    rules = [rule for period in plan["periods"] for rule in period["rules"]]
    assert {x["name"] for x in rules if x["outcome"] == "applied"} == {x["name"] for x in rules}
    assert all(period["summary"]["unplaced_mbps"] == 0 for period in plan["periods"])
    return {period["name"]: period for period in plan["periods"]}


@pytest.fixture(scope="module")
def free():
    """The plan without a policy, which shows that the rules make the difference."""
    return planned(None)["all"]


def paths(period, traffic_class, ingresses=None, egresses=None):
    return [
        lsp["links"]
        for trunk in period["trunks"]
        if trunk["class"] == traffic_class
        and trunk["from"] in (ingresses or [trunk["from"]])
        and trunk["to"] in (egresses or [trunk["to"]])
        for lsp in trunk["lsps"]
        if not lsp["rule"]
    ]


def delay(path):
    return sum(float(LINKS[link]["delay"].removesuffix("ms")) for link in path)


def link_of(period, name):
    return next(link for link in period["links"] if link["id"] == name)


def headroom(period, traffic_class):
    trunks = (trunk for trunk in period["trunks"] if trunk["class"] == traffic_class)
    return {round(trunk["target_mbps"] / trunk["demand_mbps"], 6) for trunk in trunks}


def test_every_example_has_a_test():
    names = {file.stem.replace("-", "_") for file in bundled("policies").glob("*.policy")}
    assert {f"test_{name}" for name in names} <= globals().keys()


def test_follow_the_traffic():
    trunks = planned("follow-the-traffic")["all"]["trunks"]
    sized = [trunk for trunk in trunks if trunk["class"] == "AF1"]
    first_sizes = [min(max(1.1 * trunk["demand_mbps"], 50), 2000) for trunk in sized]
    assert [trunk["target_mbps"] for trunk in sized] == pytest.approx(first_sizes)


def test_keep_below_80(free):
    peak = planned("keep-below-80")["all"]["summary"]["max_utilization"]
    assert peak <= 0.8 < free["summary"]["max_utilization"]


def test_voice_limits(free):
    period, sites = planned("voice-limits")["all"], ["London", "Frankfurt"]
    voice = paths(period, "EF")
    assert max(map(delay, voice)) <= 15 < max(map(delay, paths(free, "EF")))
    assert max(map(len, voice)) <= 4
    assert max(map(delay, paths(period, "EF", sites, sites))) <= 6
    assert len(voice) == sum(trunk["class"] == "EF" for trunk in period["trunks"])


def test_class_shares(free):
    period = planned("class-shares")["all"]
    for link in period["links"]:
        voice, capacity = link["classes"]["EF"], link["capacity_mbps"]
        assert 0.1 * capacity <= voice["min_mbps"] <= voice["max_mbps"] <= 0.3 * capacity
    assert headroom(period, "AF1") == {1.2}
    for cable in ("Manchester->Oslo", "Oslo->Manchester"):
        capped, before = (link_of(x, cable)["classes"]["BE"]["load_mbps"] for x in (period, free))
        assert capped <= 10_000.001 < before
    spare = [x["max_mbps"] - x["min_mbps"] for x in period["links"][0]["classes"].values()]
    assert [part / sum(spare) for part in spare] == pytest.approx([0.1, 0.3, 0.6])


def test_day_and_night():
    periods = planned("day-and-night")
    assert {
        name: (
            headroom(period, "AF1"),
            period["summary"]["objective_name"],
            link_of(period, "Warsaw->Vienna")["classes"]["BE"]["load_mbps"] > 0,
        )
        for name, period in periods.items()
    } == {
        "day": ({1.25}, "MinMax", True),
        "night": ({1}, "Power", False),
        "default": ({1}, "Power", True),
    }


def test_maintenance():
    assert {
        name: {link["id"] for link in period["links"] if link["load_mbps"] == 0}
        for name, period in planned("maintenance").items()
    } == {
        "tests": {"Berlin->Prague", "Prague->Berlin"},
        "default": set(),
        "default, draining Brussels-London": {"Brussels->London", "London->Brussels"},
    }


def test_geography(free):
    def offences(period):
        german = paths(period, "AF1", ["Frankfurt", "Hamburg", "Berlin"])
        voice, from_london = paths(period, "EF"), paths(period, "EF", ["London"])
        return [
            any(link.startswith("Zurich") for path in german for link in path),
            any("leased" in LINKS[link].get("colors", ()) for path in voice for link in path),
            any("channel" in LINKS[x].get("srlgs", ()) for path in from_london for x in path),
        ]

    period = planned("geography")["all"]
    assert (offences(free), offences(period)) == ([True] * 3, [False] * 3)
    assert paths(period, "AF1", ["Frankfurt"], ["Zurich"])
    assert link_of(period, "Manchester->Oslo")["classes"]["EF"]["load_mbps"] == 100


def test_react_to_load():
    trunks = planned("react-to-load")["all"]["trunks"]
    assert {len(trunk["lsps"]) + len(trunk.get("alternates", ())) for trunk in trunks} <= {2, 3, 4}
    network, demands = read_inputs(SITE / "network.yaml", SITE / "demands.csv")
    rows = demands.trunks_in()
    names = [node.name for node in network.nodes]
    columns = zip(rows.traffic_class, rows.source, rows.target, rows.bandwidth_mbps, strict=True)
    traffic = [(rows.classes[one], names[a], names[b], mbps) for one, a, b, mbps in columns]
    bench = Bench(network, traffic, bundled("policies/react-to-load.policy").read_text())
    bench.rates *= 1.08
    before = bench.utilization().max()
    assert bench.when("allocation", 2) == [2]
    assert bench.when("rebalance", 1) == [1]
    assert bench.utilization().max() < before


def test_protect_voice():
    def risks(path, voice):
        others = [x.partition("->")[0] for x in path[1:]]
        others += [group for x in path for group in LINKS[x].get("srlgs", ())]
        return {*(frozenset(x.split("->")) for x in path), *(others if voice else ())}

    for trunk in planned("protect-voice")["all"]["trunks"]:
        lsps, voice = {lsp["name"]: lsp for lsp in trunk["lsps"]}, trunk["class"] == "EF"
        backups = [lsp for lsp in lsps.values() if lsp["role"] == "backup"]
        assert 2 * len(backups) == (0 if trunk["class"] == "BE" else len(lsps))
        for backup in backups:
            shared = risks(backup["links"], voice) & risks(lsps[backup["protects"]]["links"], voice)
            # Both of Dublin's cables lie in one group.
            irish = voice and "Dublin" in backup["name"]
            assert ("irish-sea" in shared) == bool(shared) == irish
