"""Planning from the plan in force: as good as from nothing, and with few changes."""

from dataclasses import replace

import numpy as np
import pytest

from tests.dimensioning.oracle import PathProgram, Penalty
from tests.dimensioning.problems import lawful_loads, random_problem
from trunkline.dimensioning import solver
from trunkline.dimensioning.run import Run
from trunkline.dimensioning.steadiness import stay_close
from trunkline.formats.inputs import read_inputs
from trunkline.model.demands import Demands
from trunkline.model.directives import Settings
from trunkline.model.lsp_names import lsp_names
from trunkline.model.plan import Objective
from trunkline.planning import make_plan
from trunkline.policy import Policy, parse_policy


def steady_solution(problem, settings, old):
    up = np.ones(len(problem.network.links), bool)
    run = Run(problem, settings, solver.solve(problem, settings, old), up)
    return run.solution, stay_close(run, old, lambda _: True, lambda *_: None).solution


def shaken(problem, seed):
    rng = np.random.default_rng(seed)
    demand = problem.demand * rng.uniform(0.9, 1.05, len(problem.demand))
    usable = problem.usable & (rng.random(problem.usable.shape[1]) < 0.95)
    return replace(problem, demand=demand, usable=usable)


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("seed", range(25))
def test_the_gap_of_a_steady_routing_is_true(seed, objective):
    before, settings = random_problem(seed, constrained=seed % 2), Settings(objective)
    problem = shaken(before, seed)
    fresh, steady = steady_solution(problem, settings, solver.solve(before, settings).lsps)
    utilization, weighted = lawful_loads(problem, steady)
    oracle = PathProgram(problem)
    if (peak := oracle.lowest_peak()) is None:
        assert 0 < steady.unplaced.sum() <= fresh.unplaced.sum() * 1.021
        return
    assert steady.gap <= settings.tolerance
    assert not steady.unplaced[oracle.routable].any()
    if objective is Objective.MIN_MAX:
        assert utilization.max() <= peak * (1 + steady.gap + 1e-6)
    elif objective.has_pole:
        penalty = Penalty(problem.network, settings)
        load, weighted = utilization * penalty.capacity, weighted * penalty.capacity
        least = oracle.least_penalty(penalty, load)[0]
        assert penalty.total(load, weighted) <= least * (1 + steady.gap + 2e-5) + 1e-9
    else:
        assert (weighted**2).sum() <= oracle.least_power(2)[1] * (1 + steady.gap + 1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_a_steady_routing_under_overload_is_lawful_and_cuts_no_more(seed):
    before = random_problem(seed, constrained=seed % 2, peak=1.4)
    problem = shaken(before, seed)
    fresh, steady = steady_solution(problem, Settings(), solver.solve(before, Settings()).lsps)
    lawful_loads(problem, steady)
    lost, least = (np.bincount(problem.rank, one.unplaced) for one in (steady, fresh))
    assert (lost <= least * 1.021 + 1e-4).all()
    assert set(steady.cuts.blocked_on) == set(np.flatnonzero(steady.unplaced * ~steady.pathless))


def bandwidths(plan):
    (period,) = plan.periods
    names = lsp_names(plan.network, period.trunks, period.lsps)
    return dict(zip(names, period.lsps.bandwidth_mbps.round(6), strict=True))


@pytest.mark.parametrize(
    "rules",
    [
        "",
        "Set Objective MinMax",
        "Set Objective Barrier",
        "If maxLinkLoad > 78% then Increase Exponent by 1",
    ],
)
def test_on_a_real_network_no_change_moves_nothing_and_a_small_one_little(shared, rules):
    folder = shared / "data" / "repetita"
    network, demands = read_inputs(folder / "rf1755.graph", folder / "rf1755.demands")
    policy = parse_policy(rules, "p") if rules else Policy()
    first = make_plan(network, demands, policy)
    reordered = replace(network, links=network.links[::-1])
    assert bandwidths(make_plan(reordered, demands, policy, in_force=first)) == bandwidths(first)

    noise = np.random.default_rng(0).uniform(0.97, 1.03, len(demands.rows))
    rows = replace(demands.rows, bandwidth_mbps=demands.rows.bandwidth_mbps * noise)
    second = make_plan(network, Demands.always(rows), policy, in_force=first)
    assert second.complete
    assert second.periods[0].summary.gap <= 0.001
    assert len(bandwidths(first).keys() ^ bandwidths(second).keys()) < 0.02 * len(rows)
