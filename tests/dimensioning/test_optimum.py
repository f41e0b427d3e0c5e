"""Small random multigraphs, against HiGHS on the list of all allowed paths."""

from dataclasses import replace

import numpy as np
import pytest

from tests.dimensioning.oracle import PathProgram
from tests.dimensioning.problems import lawful_loads, random_problem
from trunkline.dimensioning.solver import solve, utilization_bound
from trunkline.model.directives import Settings
from trunkline.model.plan import Objective

MIN_MAX = Settings(Objective.MIN_MAX)
TOLERANCE = MIN_MAX.tolerance
LP_ERROR = 1e-6
with_and_without_limits = pytest.mark.parametrize("constrained", [False, True])


def fitting_problems(constrained, count, peak=None):
    for seed in range(count):
        problem = random_problem(seed, constrained, peak)
        program = PathProgram(problem)
        if program.lowest_peak() is not None:
            yield problem, program


def assert_places_all_that_has_a_path(solution, problem, program):
    np.testing.assert_array_equal(solution.unplaced, problem.demand * ~program.routable)


@with_and_without_limits
def test_min_max_is_within_its_gap_of_the_optimum_and_the_bound_is_below(constrained):
    for problem, program in fitting_problems(constrained, 80):
        solution, optimum = solve(problem, MIN_MAX), program.lowest_peak()
        peak = lawful_loads(problem, solution)[0].max()
        assert_places_all_that_has_a_path(solution, problem, program)
        assert solution.gap <= TOLERANCE
        assert peak <= optimum * (1 + solution.gap + LP_ERROR)
        assert (solution.utilization_bound or 0) <= optimum * (1 + LP_ERROR)


@with_and_without_limits
@pytest.mark.parametrize("exponent", [1, 1.5, 2, 7])
def test_power_is_within_its_gap_of_the_optimum(constrained, exponent):
    for problem, program in fitting_problems(constrained, 25):
        solution = solve(problem, Settings(exponent=exponent))
        value = (lawful_loads(problem, solution)[1] ** exponent).sum()
        lowest, highest = program.least_power(exponent)
        assert_places_all_that_has_a_path(solution, problem, program)
        assert solution.gap <= TOLERANCE
        assert lowest * (1 - 1e-4) <= value <= highest * (1 + solution.gap + LP_ERROR)


def test_demand_that_fits_exactly_is_all_placed():
    for problem, program in fitting_problems(False, 60, peak=1.0):
        solution = solve(problem, Settings())
        lawful_loads(problem, solution)
        assert_places_all_that_has_a_path(solution, problem, program)


@with_and_without_limits
def test_under_overload_each_class_in_turn_carries_the_most_it_can(constrained):
    for seed in range(40):
        problem = random_problem(seed, constrained, peak=1.6)
        program, solution = PathProgram(problem), solve(problem, Settings())
        utilization = lawful_loads(problem, solution)[0]
        carried = problem.demand - solution.unplaced
        for rank in np.unique(problem.rank):
            most = program.most_carried(problem.rank == rank, carried * (problem.rank < rank))
            assert carried[problem.rank == rank].sum() >= most * (1 - 2e-3) - 1e-4
        cut = np.flatnonzero((solution.unplaced > 0) & program.routable)
        assert sorted(solution.cuts.blocked_on) == cut.tolist()
        if not constrained:
            assert all(solution.cuts.blocked_on.values())
            assert (utilization[list(solution.cuts.bottleneck)] > 0.999).all()


def test_the_bound_on_the_peak_shows_by_how_much_demand_does_not_fit():
    for seed in range(30):
        problem = random_problem(seed, peak=1.6)
        optimum = PathProgram(problem).lowest_peak(fitting=False)
        bound = utilization_bound(problem, TOLERANCE)
        assert optimum * (1 - TOLERANCE) <= bound <= optimum * (1 + LP_ERROR)


@pytest.mark.parametrize("max_paths", [1, 2])
def test_with_few_paths_the_routing_is_lawful_and_the_gap_still_true(max_paths):
    for problem, program in fitting_problems(False, 40, peak=0.4):
        problem = replace(problem, max_paths=np.full(len(problem.trunks), max_paths))
        solution = solve(problem, MIN_MAX)
        peak = lawful_loads(problem, solution)[0].max()
        if solution.gap is not None:
            assert peak <= program.lowest_peak() * (1 + solution.gap + LP_ERROR)


def test_a_warm_start_survives_a_failed_link_and_changed_demand():
    for problem, _ in fitting_problems(True, 40, peak=0.2):
        start, usable = solve(problem, MIN_MAX).lsps, problem.usable.copy()
        usable[:, start.links[:1]] = False
        changed = replace(problem, usable=usable, demand=problem.demand * 1.1)
        solution, optimum = solve(changed, MIN_MAX, start), PathProgram(changed).lowest_peak()
        peak = lawful_loads(changed, solution)[0].max()
        assert optimum is None or peak <= optimum * (1 + TOLERANCE + LP_ERROR)
