"""Cases small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from tests.dimensioning.problems import lawful_loads, written_problem
from trunkline.dimensioning.solver import solve
from trunkline.model.directives import Settings
from trunkline.model.plan import Objective

MIN_MAX = Settings(Objective.MIN_MAX)


def flows(problem, settings):
    solution = solve(problem, settings)
    return lawful_loads(problem, solution)[0] * problem.network.capacities


@pytest.mark.parametrize("exponent", [1.5, 2, 5, 40, 600])
def test_two_parallel_links_share_as_the_exponent_says(exponent):
    problem = written_problem([("AB", 100), ("AB", 200)], [("AB", 90)])
    thin, thick = flows(problem, Settings(exponent=exponent, tolerance=1e-7))
    assert thick / thin == pytest.approx(2 ** (exponent / (exponent - 1)), rel=2e-3)


def test_an_exponent_beyond_floats_balances_like_min_max_and_claims_no_gap():
    problem = written_problem([("AB", 100), ("AB", 200)], [("AB", 90)])
    solution = solve(problem, Settings(exponent=1e9))
    assert lawful_loads(problem, solution)[0] == pytest.approx([0.3, 0.3], rel=1e-3)
    assert solution.gap is None


def test_capacity_binds_where_the_objective_would_overload_a_link():
    problem = written_problem([("AB", 100), ("AC", 100), ("CB", 100)], [("AB", 190)])
    assert flows(problem, Settings()) == pytest.approx([100, 90, 90], abs=1)


def test_the_objective_counts_load_by_class_weight():
    links = [("AB", 100), ("AC", 100), ("CB", 100)]
    problem = written_problem(links, [("AB", 20, "EF"), ("AB", 20, "BE")])
    solution = solve(replace(problem, weight=np.array([3.0, 1.0])), Settings(tolerance=1e-6))
    weighted = lawful_loads(replace(problem, weight=np.array([3.0, 1.0])), solution)[1]
    assert weighted == pytest.approx([1.6 / 3, 0.8 / 3, 0.8 / 3], rel=1e-2)


def test_only_trunks_across_the_bottleneck_are_cut_and_the_last_class_first():
    trunks = [("AB", 50), ("AC", 8, "EF"), ("AC", 5, "BE"), ("BC", 1, "AF1")]
    solution = solve(written_problem([("AB", 100), ("BC", 10)], trunks), Settings())
    assert solution.unplaced == pytest.approx([0, 0, 4, 0])
    assert solution.cuts.blocked_on == {2: (1,)}
    assert list(solution.cuts.bottleneck) == [1]
    assert solution.gap is None


def test_one_path_carries_what_it_can_and_max_paths_takes_the_blame():
    problem = written_problem([("AB", 100), ("AB", 60)], [("AB", 150)], max_paths=1)
    solution = solve(problem, Settings())
    assert solution.unplaced == pytest.approx([50])
    assert solution.cuts.for_max_paths == {0}


def test_a_crumb_is_left_out_when_that_costs_less_than_the_tolerance():
    problem = written_problem([("AB", 10_000), ("AB", 5)], [("AB", 5000)])
    assert solve(problem, MIN_MAX).lsps.bandwidth_mbps.tolist() == pytest.approx([5000])


def test_a_crumb_is_signalled_when_demand_would_be_cut_without_it():
    problem = written_problem([("AB", 10_000), ("AB", 5)], [("AB", 10_004)])
    solution = solve(problem, Settings())
    lawful_loads(problem, solution)
    assert not solution.unplaced.any()


def test_a_start_that_is_good_enough_is_kept_as_it_is():
    links = [("AB", 100), ("AC", 70), ("CB", 90), ("CD", 50), ("DB", 80)]
    problem = written_problem(links, [("AB", 90), ("CB", 40), ("AD", 10)])
    first = solve(problem, Settings()).lsps
    again = solve(problem, Settings(), first).lsps
    assert again.links.tolist() == first.links.tolist()
