"""The flow-deviation methods, and the paper's figures about paths."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import trunkline
from benchmarks.instances import INSTANCES
from tests.dimensioning.problems import lawful_loads
from tests.dimensioning.test_barrier import BARRIER, QUEUEING, assert_gap_is_true, real_problem
from tests.dimensioning.test_optimum import fitting_problems, with_and_without_limits
from trunkline.dimensioning import deviation
from trunkline.dimensioning.barrier import Barrier
from trunkline.dimensioning.link_curves import LinkCurves
from trunkline.dimensioning.solver import solve
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.plan import Method

GLOBAL, MIXED = Method.GLOBAL_DEVIATION, Method.MIXED_DEVIATION
methods = pytest.mark.parametrize("method", [GLOBAL, MIXED])


def deviated(problem, settings, method):
    """The method alone, without the merging of paths that follows it."""
    work, reports = Workspace(problem), []
    work.place_by_capacity()
    goal = Barrier(work, LinkCurves.of(problem.network, settings.objective, settings.barrier))
    why_not = deviation.deviate(
        goal, method, settings.tolerance, True, lambda *x: reports.append(x)
    )
    assert why_not is None
    return work.links["load"] * work.links["per_capacity"], len(reports)


@pytest.mark.parametrize("settings", [BARRIER, QUEUEING])
def test_both_reach_the_default_link_flows_and_mixed_needs_fewer_searches(shared, settings):
    problem, settings = real_problem(shared, "Abilene", 0.9), replace(settings, tolerance=1e-4)
    usual = lawful_loads(problem, solve(problem, settings))[0]
    (by_global, many), (by_mixed, few) = (deviated(problem, settings, x) for x in (GLOBAL, MIXED))
    # Near the optimum, flows differ by about the root of the gap.
    np.testing.assert_allclose(by_global, usual, atol=0.01)
    np.testing.assert_allclose(by_mixed, usual, atol=0.01)
    assert few < many or many == 1


@methods
@with_and_without_limits
def test_the_gap_is_true(method, constrained):
    settings = replace(BARRIER, method=method)
    for problem, program in fitting_problems(constrained, 15, peak=0.7):
        solution = solve(problem, settings)
        assert_gap_is_true(problem, program, settings, solution)
        assert solution.hand_over in (None, constrained and "it cannot keep to class limits")


@methods
@pytest.mark.parametrize(
    ("policy", "mbps", "why", "unplaced"),
    [
        ("Set Objective MinMax", 50, "only Barrier and Queueing, not MinMax", 0),
        ("Set Objective Barrier, Allocate max 30%", 50, "class limits", 0),
        ("Set Objective Barrier", 200, "no routing that leaves room", 0),
        ("Set Objective Queueing", 250, "no routing that leaves room", 50),
    ],
)
def test_what_a_method_cannot_do_is_handed_over(plan, method, policy, mbps, why, unplaced):
    summary = plan(f"4,6,BE,{mbps}", f"Set Method {method}\n{policy}")[0]["summary"]
    assert why in summary["hand_over"]
    assert summary["unplaced_mbps"] == pytest.approx(unplaced)


def test_a_method_that_takes_too_long_hands_over(shared, monkeypatch):
    monkeypatch.setattr(deviation, "MAX_STEPS", 5)
    solution = solve(real_problem(shared, "Abilene"), replace(QUEUEING, method=GLOBAL))
    assert "after 5 steps" in solution.hand_over
    assert solution.gap <= QUEUEING.tolerance


@methods
def test_max_paths_and_capacity_hold(shared, method):
    problem = real_problem(shared, "Abilene")
    problem = replace(problem, max_paths=np.ones(len(problem.trunks), np.int64))
    solution = solve(problem, replace(QUEUEING, method=method))
    assert solution.hand_over is None
    lawful_loads(problem, solution)


def test_multiplicity_and_normalized_length_are_those_of_the_lsps(shared):
    files = INSTANCES["Geant2012"].files(shared)
    failed = trunkline.plan(*files)["periods"][0]["links"][0]["id"]
    (period,) = trunkline.plan(*files, failed_links=[failed])["periods"]
    graph = nx.DiGraph((link["from"], link["to"]) for link in period["links"] if link["up"])
    fewest = dict(nx.all_pairs_shortest_path_length(graph))
    served = [trunk for trunk in period["trunks"] if trunk["lsps"]]
    extra = [len(lsp["links"]) - fewest[x["from"]][x["to"]] for x in served for lsp in x["lsps"]]
    assert period["summary"]["path_multiplicity"] == pytest.approx(len(extra) / len(served))
    assert period["summary"]["normalized_path_length"] == pytest.approx(np.mean(extra))
    assert len(extra) > len(served)
    assert max(extra) > 0
