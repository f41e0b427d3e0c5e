"""Route management reaches a good split, and then leaves it alone."""

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.control.bench import ALWAYS, Bench, random_site, two_way


def surprised(seed, text=ALWAYS, **options):
    bench = Bench(*random_site(seed), text, seed=seed, **options)
    rng = np.random.default_rng([seed, 1])
    bench.rates *= rng.lognormal(0, 0.6, len(bench.rates))
    bench.background = rng.uniform(0, 10, len(bench.background))
    return bench


def incidence(bench):
    paths = bench.reactor.routing.paths
    crosses = np.zeros((len(bench.network.links), len(paths)))
    for path in range(len(paths)):
        crosses[paths.path(path), path] = 1
    return crosses, np.arange(len(bench.rates))[:, None] == paths.trunk


def best_peak(bench):
    """By a linear program over the same paths."""
    crosses, owns = incidence(bench)
    return linprog(
        np.append(np.zeros(owns.shape[1]), 1),
        A_ub=np.column_stack([crosses, -bench.network.capacities]),
        b_ub=-bench.background,
        A_eq=np.column_stack([owns, np.zeros(len(owns))]),
        b_eq=bench.rates,
    ).fun


def estimator(bench):
    """The forecast, changed as little as explains the link rates under the current routing."""
    (crosses, owns), forecast = incidence(bench), bench.plan.trunks.bandwidth_mbps

    def estimate(links):
        routed = (crosses * bench.reactor.routing.share) @ owns.T
        spread = routed * forecast**2
        weights = np.linalg.solve(spread @ routed.T + np.eye(len(links)), links - routed @ forecast)
        return np.maximum(forecast + weights @ spread, 0.1 * forecast)

    return estimate


def test_one_step_comes_close_to_the_linear_program():
    before, after = [], []
    for seed in range(20):
        bench = surprised(seed)
        best = best_peak(bench)
        before.append(bench.utilization().max() / best)
        bench.step()
        after.append(bench.utilization().max() / best)
    assert np.mean(before) > 1.25
    assert min(after) > 1 - 1e-9 and np.mean(after) < 1.03 and max(after) < 1.08


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("noise", "delay"), [(0, 4), (0.05, 0), (0.04, 3)])
@pytest.mark.parametrize("estimated", [False, True])
def test_constant_traffic_settles(seed, noise, delay, estimated):
    bench = surprised(seed, noise=noise, delay=delay)
    bench.estimate = estimator(bench) if estimated else None
    assert bench.when("rebalance", 150)
    assert bench.when("rebalance", 100) == []
    assert bench.utilization().max() < 1.07 * best_peak(bench)


@pytest.mark.parametrize("error", [0.3, 0.5, 3])
def test_a_trunk_whose_estimate_is_far_off_settles(error):
    bench = Bench(two_way("AB AC CB"), [("BE", "A", "B", 60)], ALWAYS)
    bench.background[bench.link("A->B")] = 20
    bench.estimate = lambda links: error * bench.rates
    bench.when("rebalance", 30)
    assert bench.when("rebalance", 60) == []
    assert bench.utilization().max() == pytest.approx(0.4, rel=0.05)


def test_a_surge_after_a_long_noisy_calm_is_met_at_once():
    bench = Bench(two_way("AB AC CB"), [("BE", "A", "B", 60)], ALWAYS, noise=0.03)
    bench.when("rebalance", 100)
    bench.background[bench.link("A->B")] = 30
    assert bench.when("rebalance", 1) == [1]
    assert bench.utilization().max() < 0.48


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("threshold", [0, 60])
def test_the_planned_split_comes_back_once_the_surge_is_over(seed, threshold):
    text = f"Set Objective Power\nSet Exponent 32\nIf linkLoad > {threshold}% then Rebalance"
    bench = Bench(*random_site(seed), text)
    bench.background[bench.utilization().argmax()] = 100
    assert bench.when("rebalance", 6) and not bench.as_planned()
    bench.background[:] = 0
    bench.when("rebalance", 30)
    assert bench.as_planned()
    assert bench.when("rebalance", 20) == []
