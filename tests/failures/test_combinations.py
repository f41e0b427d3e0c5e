"""Random mixes of objectives, limits and protection, before and after a failure."""

import json
import random
from functools import partial
from itertools import combinations

import networkx as nx
import pytest

from tests.failures.random_sites import write_site
from trunkline.configurations import configure
from trunkline.failures.analysis import analyse
from trunkline.failures.processes import in_processes
from trunkline.failures.scenarios import single_failures
from trunkline.failures.study import Subject
from trunkline.formats.plan_file import plan_chunks
from trunkline.formats.plan_reader import parse_plan
from trunkline.planning import make_plan
from trunkline.sources import Sources

ROUNDING = 1e-6


def assert_lawful(period, network, limits, failed):
    delay = {link.id: link.delay_ms for link in network.links}
    names = [lsp["name"] for trunk in period["trunks"] for lsp in trunk["lsps"]]
    assert len(set(names)) == len(names)
    for trunk in period["trunks"]:
        own = limits if trunk["class"] == "EF" else {}
        active = {lsp["name"]: lsp for lsp in trunk["lsps"] if lsp["role"] == "active"}
        assert sum(not lsp["rule"] for lsp in active.values()) <= own.get("MaxPaths", 8)
        for lsp in trunk["lsps"]:
            assert not {*failed, *period["when"]["drained"]} & set(lsp["links"])
            if not lsp["rule"]:
                assert len(lsp["links"]) <= own.get("MaxHops", 99)
                assert sum(map(delay.get, lsp["links"])) <= own.get("MaxDelay", 99)
            if lsp["role"] == "backup" and not lsp["shared_risks"]:
                assert not set(lsp["links"]) & set(active[lsp["protects"]]["links"])
    summary = period["summary"]
    if not summary["unplaced_mbps"]:
        assert summary["max_utilization_bound"] <= summary["max_utilization"] + ROUNDING


def assert_voice_is_protected(period, network, limits, failed):
    """Each LSP of EF has a backup on other links if networkx finds two such paths."""
    closed = {*failed, *period["when"]["drained"]}
    delay = {x.id: x.delay_ms for x in network.links if x.capacity_mbps and x.id not in closed}
    graph = nx.MultiDiGraph([(link[0], link[3], link, {}) for link in delay])
    for trunk in period["trunks"]:
        chosen = [x["name"] for x in trunk["lsps"] if x["role"] == "active" and not x["rule"]]
        if trunk["class"] != "EF" or not chosen:
            continue
        walks = nx.all_simple_edge_paths(graph, trunk["from"], trunk["to"], limits.get("MaxHops"))
        paths = ([link for *_, link in walk] for walk in walks)
        short = [circuits(x) for x in paths if sum(map(delay.get, x)) <= limits.get("MaxDelay", 99)]
        if any(not one & other for one, other in combinations(short, 2)):
            links = {lsp["name"]: circuits(lsp["links"]) for lsp in trunk["lsps"]}
            backup = {x["protects"]: x["name"] for x in trunk["lsps"] if x["role"] == "backup"}
            assert not any(links[name] & links[backup[name]] for name in chosen)


def circuits(path):
    return {(frozenset((link[0], link[3])), link[4:]) for link in path}


def assert_gaps_agree(one, other):
    """The bound that each claims is below what the other has reached."""
    same = ("objective_name", "exponent", "barrier")
    if all(x["gap"] is not None and x["objective"] for x in (one, other)) and all(
        one[key] == other[key] for key in same
    ):
        for a, b in (one, other), (other, one):
            assert a["objective"] / (1 + a["gap"]) <= b["objective"] * (1 + ROUNDING)


@pytest.mark.parametrize("seed", range(40))
def test_plans_and_sweeps_are_lawful_and_agree(seed, tmp_path, plan_faults):
    (network_file, demands_file, policy_file), limits = write_site(tmp_path, seed)
    inputs = Sources(network_file, demands_file, (str(policy_file),), None).read(lambda _: None)
    network = inputs[0]

    def planned(failed=(), in_force=None):
        plan = make_plan(*inputs, failed_links=failed, in_force=in_force)
        content = b"".join(plan_chunks(plan))
        document = json.loads(content)
        assert plan_faults(document) == []
        for period in document["periods"]:
            assert_lawful(period, network, limits, failed)
            details = " ".join(rule["detail"] for rule in period["rules"])
            if "Protect" in policy_file.read_text() and "no room" not in details:
                assert_voice_is_protected(period, network, limits, failed)
        return plan, parse_plan(content, "plan.json"), document["periods"][0]["summary"]

    base, stored, before = planned()
    assert_gaps_agree(before, planned(in_force=stored)[2])
    configuration = configure(*inputs)[1][0]
    scenarios = single_failures(network, configuration.up, True, True)
    subject = Subject(network, configuration, base.periods[0])
    analysis = analyse(subject, scenarios, partial(in_processes, jobs=1))
    assert len(json.loads(analysis.as_json())["scenarios"]) == len(scenarios)
    for finding in analysis.findings:
        assert finding.reoptimized.max_utilization <= 1
        assert finding.backup.lost_mbps <= finding.affected_mbps + ROUNDING

    for finding in random.Random(seed).sample(analysis.findings, min(len(scenarios), 2)):
        _, stored_after, warm = planned(finding.failed_links, stored)
        cold = planned(finding.failed_links)[2]
        assert_gaps_agree(warm, cold)
        assert_gaps_agree(before, planned(in_force=stored_after)[2])
        swept = finding.reoptimized
        if warm["objective_name"] == "MinMax" == before["objective_name"] and swept.gap is not None:
            assert swept.max_utilization / (1 + swept.gap) <= cold["max_utilization"] + ROUNDING
