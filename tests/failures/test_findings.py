"""What a sweep finds, against hand-worked cases, networkx, HiGHS and whole plans."""

import json
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest

from benchmarks.instances import INSTANCES
from benchmarks.suites.failures import fitting, lowest_peak, sweep
from tests.dimensioning.oracle import PathProgram
from tests.dimensioning.problems import random_problem
from trunkline.configurations import configure
from trunkline.dimensioning.contingencies import moved_mbps
from trunkline.dimensioning.problem import Problem
from trunkline.failures.analysis import analyse
from trunkline.failures.processes import in_processes
from trunkline.failures.scenarios import single_failures
from trunkline.failures.study import Subject
from trunkline.formats.inputs import read_inputs
from trunkline.model.demands import Demands
from trunkline.model.lsp_changes import lsp_changes
from trunkline.model.plan import Objective
from trunkline.planning import make_plan, plan_periods
from trunkline.policy import parse_policy

# A triangle with one side doubled, and D hanging off C.
NETWORK = """\
links:
  - {from: A, to: B, capacity: 100, srlgs: [duct]}
  - {from: A, to: C, capacity: 50}
  - {from: C, to: B, capacity: 40}
  - {from: B, to: C, capacity: 40, srlgs: [duct]}
  - {from: C, to: D, capacity: 100}
"""
DEMANDS = "from,to,class,bandwidth\nA,B,EF,30\nA,B,BE,40\nD,C,BE,5\n"


def analysed(network, demands, rules="Set Exponent 2", **kinds):
    _, (configuration,) = configure(network, demands, parse_policy(rules, "p"))
    (plan,) = plan_periods(network, [configuration])
    scenarios = single_failures(network, configuration.up, **kinds)
    return analyse(Subject(network, configuration, plan), scenarios, partial(in_processes, jobs=1))


@pytest.fixture
def small(tmp_path):
    (tmp_path / "n.yaml").write_text(NETWORK)
    (tmp_path / "d.csv").write_text(DEMANDS)

    def findings(rules, **kinds):
        inputs = read_inputs(tmp_path / "n.yaml", tmp_path / "d.csv")
        document = json.loads(analysed(*inputs, rules, **kinds).as_json())
        return {one["name"]: one for one in document["scenarios"]}, document["summary"]

    return findings


def test_a_small_network_by_hand(small):
    found, summary = small("Set MaxPaths 1\nSet Exponent 1\nProtect Link", nodes=True, srlgs=True)
    names = ["A-B", "A-C", "C-B", "B-C#2", "C-D", *(f"node {x}" for x in "ABCD"), "srlg duct"]
    assert list(found) == names
    assert set(found["B-C#2"]["failed_links"]) == {"B->C#2", "C->B#2"}
    assert len(found["srlg duct"]["failed_links"]) == 4

    direct = found["A-B"]
    assert (direct["affected_mbps"], direct["cut_off_mbps"]) == (70, 0)
    assert (direct["backup"]["lost_mbps"], direct["backup"]["moved_mbps"]) == (0, 70)
    assert direct["backup"]["max_utilization"] >= 70 / 50
    assert direct["backup"]["extra_capacity_mbps"]["A->C"] == pytest.approx(20)
    assert direct["reoptimized"]["lost_by_class_mbps"] == pytest.approx({"EF": 0, "BE": 20})
    assert direct["reoptimized"]["moved_mbps"] == pytest.approx(50)

    stub = found["C-D"]
    assert (stub["isolated_nodes"], stub["cut_off_mbps"]) == (["D"], 5)
    assert stub["backup"]["lost_mbps"] == stub["reoptimized"]["lost_mbps"] == 5
    assert (found["node C"]["isolated_nodes"], found["node D"]["isolated_nodes"]) == (["D"], [])
    assert found["node A"]["cut_off_mbps"] == found["node A"]["reoptimized"]["lost_mbps"] == 70

    assert summary["worst"][2:4] == ["srlg duct", "A-B"]
    upgrades = {one["link"]: one["extra_mbps"] for one in summary["upgrades"]}
    assert upgrades["A->C"] == pytest.approx(70 * 1.01 - 50)


def test_loss_that_policy_causes_is_neither_cut_off_nor_cured_by_capacity(small):
    found, summary = small("Set MaxHops 1")
    assert (found["A-B"]["reoptimized"]["lost_mbps"], found["A-B"]["cut_off_mbps"]) == (70, 0)
    assert summary["upgrades"] == []


def test_a_drained_link_does_not_fail_and_carries_nothing(small):
    found, _ = small("Drain Link A-C")
    assert "A-C" not in found
    assert found["A-B"]["isolated_nodes"] == ["A"]


def test_the_traffic_of_a_broken_explicit_lsp_is_rerouted(small):
    found, _ = small("If OA=EF then SetupLSP A -> C -> B 30Mbps\nSet Exponent 1")
    assert found["A-C"]["affected_mbps"] == found["A-C"]["backup"]["lost_mbps"] == 30
    after = found["A-C"]["reoptimized"]
    assert (after["lost_mbps"], after["moved_mbps"], after["max_utilization"]) == (0, 30, 0.7)


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("seed", range(12))
def test_random_networks_against_networkx_and_highs(seed, objective):
    made = random_problem(seed, peak=0.3)
    network, trunks = made.network, replace(made.trunks, bandwidth_mbps=made.demand)
    rules = f"Set Objective {objective}\nSet MaxPaths 1000"
    analysis = analysed(network, Demands.always(trunks), rules, nodes=True)

    def separated(up):
        graph = nx.empty_graph(len(network.nodes), nx.DiGraph)
        graph.add_edges_from(zip(network.sources[up], network.targets[up], strict=True))
        ends = zip(trunks.source, trunks.target, strict=True)
        return np.array([not nx.has_path(graph, *pair) for pair in ends])

    open_links = network.capacities > 0
    for finding in analysis.findings:
        up = open_links & ~np.isin([link.id for link in network.links], finding.failed_links)
        after, cut_off = finding.reoptimized, separated(up) & ~separated(open_links)
        assert finding.cut_off_mbps == pytest.approx(trunks.bandwidth_mbps[cut_off].sum())
        oracle = PathProgram(replace(Problem.plain(network, trunks, 1000), usable=up[None, :]))
        if (peak := oracle.lowest_peak()) is None:
            assert after.lost_mbps > finding.cut_off_mbps
            assert after.extra_capacity_mbps
            continue
        assert after.lost_mbps == pytest.approx(finding.cut_off_mbps)
        assert after.gap <= 0.01
        assert after.max_utilization >= peak * (1 - 1e-6)
        if objective is Objective.MIN_MAX:
            assert after.max_utilization <= peak * (1 + after.gap + 1e-6)


def test_a_sweep_is_near_the_optimum_and_moves_little(shared):
    network, trunks = fitting("Geant2012", shared)
    connected = [one for one in sweep(network, trunks, Objective.MIN_MAX) if not one.isolated_nodes]
    assert len(connected) == 53
    for one in connected:
        optimum, after = lowest_peak(network, trunks, one.failed_links), one.reoptimized
        assert (after.lost_mbps, after.gap <= 0.01) == (0, True)
        assert 0.9999 <= after.max_utilization / optimum <= 1 + after.gap + 1e-6
    ratio = sum(x.reoptimized.moved_mbps for x in connected) / sum(
        x.affected_mbps for x in connected
    )
    assert 1 <= ratio <= 1.05


@pytest.mark.parametrize("rules", ["Set Exponent 2", "Set Objective MinMax"])
def test_the_capacity_that_is_asked_for_cures_every_loss(shared, rules):
    network, trunks = INSTANCES["Geant2012"].read(shared)
    demands = Demands.always(trunks)
    before = analysed(network, demands, rules)
    assert sum(one.reoptimized.lost_mbps > one.cut_off_mbps * 1.001 for one in before.findings) > 5
    extra = {one.link: one.extra_mbps for one in before.upgrades()}
    assert len(extra) < len(network.links) / 4
    links = [replace(x, capacity_mbps=x.capacity_mbps + extra.get(x.id, 0)) for x in network.links]
    after = analysed(replace(network, links=tuple(links)), demands, rules)
    for one in after.findings:
        assert one.reoptimized.lost_mbps == pytest.approx(one.cut_off_mbps)
    assert after.upgrades() == []


def test_moved_means_what_it_does_in_a_difference_of_plans(shared):
    network, trunks = INSTANCES["Geant2012"].read(shared)
    inputs = network, Demands.always(trunks), parse_policy("Set Exponent 2", "p")
    (old,) = make_plan(*inputs).periods
    (new,) = make_plan(*inputs, failed_links=["3_PL->5_CZ", "0_NL->1_BE", "4_DE->8_CH"]).periods
    expected = lsp_changes((network, network), (old, new)).moved_mbps.sum()
    assert moved_mbps(old.lsps, new.lsps) == pytest.approx(expected) != 0
