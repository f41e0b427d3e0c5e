"""Barrier and Queueing, against the paper's formulas under HiGHS and cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from benchmarks.instances import INSTANCES
from tests.dimensioning.oracle import Penalty
from tests.dimensioning.problems import lawful_loads, random_problem
from tests.dimensioning.test_optimum import fitting_problems, with_and_without_limits
from trunkline import InputError
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.solver import solve
from trunkline.model.directives import Settings
from trunkline.model.lsp_tables import path_sums
from trunkline.model.plan import BarrierShape, Method, Objective

BARRIER, QUEUEING = Settings(Objective.BARRIER), Settings(Objective.QUEUEING)
STEEP = replace(BARRIER, barrier=BarrierShape(1, 32, 1.0))
both = pytest.mark.parametrize("objective", ["Barrier", "Queueing"])
FISH = "links:\n" + "".join(
    f"  - {{from: {a}, to: {b}, capacity: 2, delay: 1, oneway: true}}\n"
    for a, b in ("13", "23", "34", "35", "46", "56")
)


def assert_gap_is_true(problem, program, settings, solution):
    penalty = Penalty(problem.network, settings)
    load, weighted = (one * penalty.capacity for one in lawful_loads(problem, solution))
    np.testing.assert_array_equal(solution.unplaced, problem.demand * ~program.routable)
    assert solution.gap <= settings.tolerance
    if load.any():
        lowest, value = program.least_penalty(penalty, load)[0], penalty.total(load, weighted)
        assert lowest * (1 - 1e-6) <= value <= lowest * (1 + solution.gap + 2e-5)


@with_and_without_limits
@pytest.mark.parametrize(
    "settings",
    [
        BARRIER,
        QUEUEING,
        replace(BARRIER, barrier=BarrierShape(3, 3.5, 5.0, of_capacity=False)),
        replace(BARRIER, tolerance=0.05),
    ],
    ids=["Barrier", "Queueing", "shaped", "rough"],
)
def test_the_result_is_within_its_gap_of_the_optimum(constrained, settings):
    for problem, program in fitting_problems(constrained, 20):
        assert_gap_is_true(problem, program, settings, solve(problem, settings))


def test_without_delays_the_gap_is_that_of_the_barrier_alone():
    for problem, program in fitting_problems(False, 20):
        links = tuple(replace(link, delay_ms=0.0) for link in problem.network.links)
        timeless = replace(problem, network=replace(problem.network, links=links))
        assert_gap_is_true(timeless, program, BARRIER, solve(timeless, BARRIER))


@pytest.mark.parametrize("method", Method)
def test_a_start_that_overloads_links_is_mended(method):
    settings, overloaded = replace(BARRIER, method=method, tolerance=0.01), 0
    for problem, program in fitting_problems(False, 12, peak=0.8):
        start = solve(replace(problem, demand=problem.demand * 1e-6), BARRIER).lsps
        flow = np.repeat(start.bandwidth_mbps * 1e6, np.diff(start.start))
        capacity = problem.network.capacities
        overloaded += (np.bincount(start.links, flow, len(capacity)) > capacity).any()
        assert_gap_is_true(problem, program, settings, solve(problem, settings, start))
    assert overloaded >= 4


@pytest.mark.parametrize("settings", [BARRIER, QUEUEING, STEEP])
@pytest.mark.parametrize("peak", [1.0, 1.5])
def test_with_full_links_as_much_is_carried_as_under_power_and_no_gap_claimed(settings, peak):
    for seed in range(15):
        problem = random_problem(seed, peak=peak)
        solution, usual = solve(problem, settings), solve(problem, Settings())
        if lawful_loads(problem, solution)[0].any():
            assert solution.gap is None
        assert solution.unplaced.sum() == pytest.approx(usual.unplaced.sum(), rel=2e-3)


@pytest.mark.parametrize("settings", [BARRIER, STEEP])
def test_with_one_path_each_the_routing_is_lawful(settings):
    for seed in range(15):
        problem = random_problem(seed, constrained=seed % 2, peak=0.7)
        problem = replace(problem, max_paths=np.ones(len(problem.trunks), np.int64))
        lawful_loads(problem, solve(problem, settings))


def real_problem(shared, name, scale=1.0):
    problem = Problem.plain(*INSTANCES[name].read(shared), max_paths=8)
    return replace(problem, demand=problem.demand * scale)


def test_at_light_load_every_lsp_has_the_lowest_delay(shared):
    problem = real_problem(shared, "Geant2012", 0.001)
    network, trunks, lsps = problem.network, problem.trunks, solve(problem, BARRIER).lsps
    delays = np.full((len(network.nodes),) * 2, np.inf)
    np.minimum.at(delays, (network.sources, network.targets), network.delays)
    lowest = dijkstra(csgraph_from_dense(delays, null_value=np.inf))[trunks.source, trunks.target]
    np.testing.assert_allclose(path_sums(lsps, network.delays), lowest[lsps.trunk], atol=1e-4)


def test_a_steep_barrier_as_wide_as_the_link_approaches_min_max(shared):
    problem, peaks = real_problem(shared, "Geant2012", 0.7), []
    for exponent in 1, 4, 32:
        solution = solve(problem, replace(BARRIER, barrier=BarrierShape(1, exponent, 1.0)))
        peaks.append(lawful_loads(problem, solution)[0].max())
    assert peaks[0] > peaks[1] > peaks[2]
    assert peaks[2] == pytest.approx(0.7 * INSTANCES["Geant2012"].min_max, rel=0.005)


@both
@pytest.mark.parametrize("method", Method)
def test_the_fish_has_the_papers_link_flows(plan, objective, method):
    policy = f"Set Objective {objective}, Set Method {method}, Set Tolerance 0.00001%"
    (period,) = plan("1,6,BE,0.5\n2,6,BE,1.5", policy, FISH)
    loads = [link["load_mbps"] for link in period["links"]]
    assert loads == pytest.approx([0.5, 1.5, 1, 1, 1, 1], abs=0.005)
    assert (period["summary"]["method"], period["summary"]["hand_over"]) == (method, None)
    if objective == "Queueing":
        assert period["summary"]["objective"] == pytest.approx(0.5 / 1.5 + 1.5 / 0.5 + 4)


def detour_load(period):
    return next(link["load_mbps"] for link in period["links"] if link["id"] == "4->9")


def test_an_explicit_lsp_counts_toward_the_barrier_and_its_gap(plan):
    # The detour saves 15 ms, which its three links use up at 3 * 2 * (10 / slack) ^ 3.
    policy = "Set Objective Barrier, Set Tolerance 0.0001%\nIf OA=EF then SetupLSP 4-9-7-6 50Mbps"
    (period,) = plan("4,6,EF,50\n4,6,BE,60", policy)
    assert detour_load(period) == pytest.approx(100 - 10 / 2.5 ** (1 / 3), abs=0.05)
    assert period["summary"]["gap"] <= 1e-6


def test_the_class_with_more_weight_gets_the_lower_delay(plan):
    (period,) = plan(
        "4,6,EF,60\n4,6,BE,60", "Set Objective Barrier\nIf OA=BE then Set CostWeight 3"
    )
    hops = {one["class"]: {len(lsp["links"]) for lsp in one["lsps"]} for one in period["trunks"]}
    assert hops == {"BE": {3}, "EF": {1, 3}}


@both
def test_a_link_that_is_just_full_has_no_objective_and_no_gap(plan, objective):
    pinned = f"Set Objective {objective}\nIf OA=EF then SetupLSP 4-6 100Mbps"
    for demands, policy in (
        ("4,6,BE,200", f"Set Objective {objective}"),
        ("4,6,EF,100\n4,6,BE,5", pinned),
        ("4,6,EF,100", pinned),
    ):
        summary = plan(demands, policy)[0]["summary"]
        assert (summary["unplaced_mbps"], summary["objective"], summary["gap"]) == (0, None, None)


def test_the_shape_varies_by_period_and_rules_step_it(plan):
    policy = """Set Objective Barrier
        Period day daily 08:00-18:00
        If Period=day then Set BarrierWidth 20Mbps
        If Period=day and maxLinkLoad > 80% then Increase BarrierStrength by 1"""
    day, night = (period["summary"] for period in plan("4,6,BE,95", policy))
    # At 80% the slack is the width, and 3 * 2 * strength must outweigh 15 ms.
    shape = {"strength_ms": 3, "exponent": 2, "width_share": None, "width_mbps": 20}
    assert day["barrier"] == shape
    assert night["barrier"] == {**shape, "strength_ms": 1, "width_share": 0.1, "width_mbps": None}
    assert day["max_utilization"] <= 0.8 < 0.9 < night["max_utilization"]


@pytest.mark.parametrize(
    "setting",
    ["Strength 0", "Strength 2000000", "Exponent 0.5", "Exponent 51", "Width 0", "Width 101%"],
)
def test_a_shape_out_of_range_is_refused(plan, setting):
    with pytest.raises(InputError, match=r"out of range|is zero"):
        plan("4,6,BE,1", f"Set Barrier{setting}")
