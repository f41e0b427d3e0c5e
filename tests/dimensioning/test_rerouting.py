"""Planning from the plan in force once links have failed."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.instances import INSTANCES
from benchmarks.suites.failures import fitting, lowest_peak
from tests.dimensioning.oracle import PathProgram, Penalty
from tests.dimensioning.problems import lawful_loads, random_problem, written_problem
from trunkline.configurations import configure
from trunkline.dimensioning import solver
from trunkline.dimensioning.contingencies import Contingencies, moved_mbps
from trunkline.dimensioning.run import Run
from trunkline.dimensioning.steadiness import stay_close
from trunkline.failures.scenarios import single_failures
from trunkline.model.demands import Demands
from trunkline.model.directives import Settings
from trunkline.model.lsp_changes import lsp_changes
from trunkline.model.lsp_tables import from_paths, path_sums
from trunkline.model.plan import Objective
from trunkline.planning import make_plan
from trunkline.policy import Policy, parse_policy

MIN_MAX = parse_policy("Set Objective MinMax", "p")


def without(problem, link, settings, old):
    up = np.arange(len(problem.network.links)) != link
    problem = replace(problem, usable=problem.usable & up)
    fresh = Run(problem, settings, solver.solve(problem, settings, old), up)
    return problem, fresh.solution, stay_close(fresh, old, lambda _: True, lambda *_: None).solution


def moved(before, after):
    changes = lsp_changes((before.network, after.network), (*before.periods, *after.periods))
    return changes.moved_mbps.sum()


def traffic_on(plan, ids):
    lsps, failed = plan.periods[0].lsps, np.isin([link.id for link in plan.network.links], ids)
    return lsps.bandwidth_mbps[path_sums(lsps, failed * 1.0) > 0].sum()


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("seed", range(30))
def test_the_routing_is_lawful_and_its_gap_true(seed, objective):
    before = random_problem(seed, constrained=seed % 2)
    if seed % 3 == 0:
        before = replace(before, max_paths=np.full(len(before.demand), 2))
    settings = Settings(objective, leeway=0.01)
    old = solver.solve(before, settings).lsps
    link = old.links[seed % len(old.links)] if len(old) else 0
    problem, fresh, steady = without(before, link, settings, old)
    utilization, weighted = lawful_loads(problem, steady)
    if fresh.gap is None:
        lost, least = (np.bincount(problem.rank, one.unplaced) for one in (steady, fresh))
        assert (lost <= least * 1.021 + 1e-4).all()
        return
    assert steady.gap <= 0.01 or fresh.gap > settings.tolerance
    oracle = PathProgram(problem)
    if objective is Objective.MIN_MAX:
        assert utilization.max() <= oracle.lowest_peak() * (1 + steady.gap + 1e-6)
    elif objective.has_pole:
        penalty = Penalty(problem.network, settings)
        load, weighted = utilization * penalty.capacity, weighted * penalty.capacity
        lowest = oracle.least_penalty(penalty, load)[0] if load.any() else 0.0
        assert penalty.total(load, weighted) <= lowest * (1 + steady.gap + 1e-5)
    else:
        assert (weighted**2).sum() <= oracle.least_power(2)[1] * (1 + steady.gap + 1e-6)


def test_only_the_part_of_a_trunk_that_is_in_the_way_moves():
    links = [(ends, 100) for ends in ("AB", "AC", "CB", "CD", "DB")]
    before = written_problem(links, [("AB", 40), ("CB", 80)])
    old = from_paths([0, 1], [[0], [2]], [40, 80])
    problem = replace(before, usable=np.array([[1, 1, 1, 0, 0], [1, 1, 1, 1, 1]], bool))
    problem = replace(problem, mask=np.array([0, 1]))
    _, _, steady = without(problem, 0, Settings(Objective.MIN_MAX, leeway=0.01), old)
    # 120 over two ways is 60 each, so 60 of the second trunk's 80 make way.
    assert moved_mbps(old, steady.lsps) == pytest.approx(40 + 60, abs=0.6)


@pytest.mark.parametrize("policy", [MIN_MAX, Policy()], ids=["MinMax", "Power"])
@pytest.mark.parametrize(("name", "every"), [("Geant2012", 1), ("rf1755", 12)])
def test_little_more_than_the_failed_traffic_moves(shared, name, every, policy):
    network, trunks = fitting(name, shared)
    inputs = network, Demands.always(trunks), policy
    base, failed, total = make_plan(*inputs), 0, 0
    for scenario in single_failures(network, base.periods[0].links.up)[::every]:
        ids = [network.links[link].id for link in scenario.links]
        after = make_plan(*inputs, failed_links=ids, in_force=base)
        summary = after.periods[0].summary
        assert summary.gap <= summary.tolerance == 0.01
        if after.complete:
            failed, total = failed + traffic_on(base, ids), total + moved(base, after)
            if policy is MIN_MAX:
                assert summary.max_utilization <= 1.01 * lowest_peak(network, trunks, ids)
    assert 0 < failed <= total * (1 + 1e-6) <= 1.05 * failed


@pytest.mark.parametrize("policy", [MIN_MAX, Policy()], ids=["MinMax", "Power"])
def test_nothing_moves_while_the_link_stays_down_and_traffic_returns_after(shared, policy):
    network, trunks = fitting("Geant2012", shared)
    inputs, ids = (network, Demands.always(trunks), policy), ["9_IT->15_GR", "15_GR->9_IT"]
    base = make_plan(*inputs)
    down = make_plan(*inputs, failed_links=ids, in_force=base)
    assert moved(down, make_plan(*inputs, failed_links=ids, in_force=down)) == 0
    repaired = make_plan(*inputs, in_force=down)
    assert repaired.periods[0].summary.gap <= repaired.periods[0].summary.tolerance == 0.001
    assert traffic_on(repaired, ids) > 0.3 * traffic_on(base, ids)


@pytest.mark.parametrize(
    ("rules", "failed", "from_plan", "tolerance"),
    [
        ("Set Exponent 2", True, True, 0.01),
        ("Set Exponent 2", True, False, 0.001),
        ("Set Tolerance 0.1%", True, True, 0.001),
        ("If maxLinkLoad > 1% then Set Tolerance 0.2%", True, True, 0.002),
        ("Drain Link 9_IT-15_GR", False, True, 0.001),
    ],
)
def test_only_a_failure_under_the_default_tolerance_widens_it(
    shared, rules, failed, from_plan, tolerance
):
    network, trunks = fitting("Geant2012", shared)
    demands = Demands.always(trunks)
    (period,) = make_plan(
        network,
        demands,
        parse_policy(rules, "p"),
        failed_links=["9_IT->15_GR"] * failed,
        in_force=make_plan(network, demands, Policy()) if from_plan else None,
    ).periods
    assert period.summary.gap <= period.summary.tolerance == tolerance


def test_a_failure_under_overload_moves_little_and_cuts_hardly_more(shared):
    network, trunks = INSTANCES["rf1755"].read(shared)
    heavy = Demands.always(replace(trunks, bandwidth_mbps=trunks.bandwidth_mbps * 1.5))
    ends = "Dusseldorf,+Germany260", "Geneva,+Switzerland250"
    ids, base = ["->".join(ends), "->".join(ends[::-1])], make_plan(network, heavy, Policy())
    warm, cold = (
        make_plan(network, heavy, Policy(), failed_links=ids, in_force=old) for old in (base, None)
    )
    assert moved(base, warm) <= 1.3 * traffic_on(base, ids)
    lost, least = (plan.periods[0].summary.unplaced_mbps for plan in (warm, cold))
    assert 0 < lost <= 1.02 * least


@pytest.mark.parametrize(
    ("rules", "ends"),
    [
        ("Set Objective MinMax, Protect Link", ("22_HU", "23_SK")),
        ("Set Objective Barrier, Protect Node", ("2_DK", "4_DE")),
    ],
)
def test_leaving_traps_does_not_spend_the_tolerance(shared, rules, ends):
    network, trunks = fitting("Geant2012", shared)
    inputs = network, Demands.always(trunks), parse_policy(rules, "p")
    ids = ["->".join(ends), "->".join(ends[::-1])]
    base = make_plan(*inputs)
    after = make_plan(*inputs, failed_links=ids, in_force=base)
    summary = after.periods[0].summary
    assert summary.gap <= summary.tolerance == 0.01
    assert moved(base, after) <= 1.3 * traffic_on(base, ids)
    assert moved(after, make_plan(*inputs, failed_links=ids, in_force=after)) == 0


@pytest.mark.parametrize("objective", ["Barrier", "Queueing"])
def test_a_barrier_is_within_its_gap_of_a_cold_plan_in_a_sweep_and_from_a_plan(shared, objective):
    network, trunks = fitting("Geant2012", shared)
    inputs = network, Demands.always(trunks), parse_policy(f"Set Objective {objective}", "p")
    base, (configuration,) = make_plan(*inputs), configure(*inputs)[1]
    contingencies = Contingencies(network, configuration, base.periods[0])
    penalty, failed, total = Penalty(network, configuration.directives.settings), 0, 0
    for scenario in single_failures(network, configuration.up)[::2]:
        ids = [network.links[link].id for link in scenario.links]
        warm, cold = (make_plan(*inputs, failed_links=ids, in_force=old) for old in (base, None))
        (near,), (best,) = warm.periods, cold.periods
        swept = contingencies.after(~near.links.up)
        for load, gap in (swept.load, swept.gap), (near.links.load, near.summary.gap):
            assert gap <= 0.01
            assert penalty.total(load, load) <= best.summary.objective * (1 + gap + 1e-9)
        if warm.complete:
            failed, total = failed + traffic_on(base, ids), total + moved(base, warm)
    assert 0 < total <= 1.3 * failed
