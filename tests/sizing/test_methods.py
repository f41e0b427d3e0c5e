"""The three methods against general solvers and the paper's dense formulas."""

import math

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from benchmarks.sizing_problems import PAPER, TABLE_22, on_highs, problem, simulated
from trunkline.control.sizing import optimum
from trunkline.control.sizing.optimum import optimal_sizes
from trunkline.control.sizing.receding import next_sizes
from trunkline.control.sizing.receding_series import receding_sizes
from trunkline.control.sizing.weights import Weights
from trunkline.control.sizing.window import largest_pull, lookahead_for, window_sizes


def one(method, demand, initial, *rest):
    return method(demand[:, None], np.array([float(initial)]), *rest)[:, 0]


def drawn(seed, longest=60):
    """Bursts between stretches of silence, so that both bounds bind."""
    random = np.random.default_rng(seed)
    samples, run = random.integers(1, longest), random.integers(1, 9)
    busy = np.repeat(random.random(samples) < 0.6, run)[:samples]
    q = 10 ** random.uniform(-2, 1)
    weights = Weights(q * random.choice([0, 1, 20, 80]), q)
    available = random.choice([math.inf, 5, 30, 60])
    return random.uniform(0, 120, samples) * busy, random.choice([0, 20, 300]), weights, available


def least_squares(demand, initial, weights, lowest, highest):
    unit, root = np.eye(len(demand)), math.sqrt(weights.q)
    terms = np.vstack((root * unit, unit - np.eye(len(demand), k=-1)))
    wanted = np.append(root * demand - weights.p / (2 * root), initial * unit[0])
    return lsq_linear(terms, wanted, (lowest, highest), method="bvls", tol=1e-14).x


def test_table_22():
    assert {error: lookahead_for(error, 200, PAPER, 100) for error in TABLE_22} == TABLE_22


def test_the_optimum_is_that_of_highs_also_where_bounds_bind():
    both_bind = 0
    for seed in range(300):
        case = drawn(seed)
        sizes = one(optimal_sizes, *case)
        assert sizes == pytest.approx(on_highs(*case), abs=1e-3), seed
        both_bind += sizes.min() == 0 and sizes.max() == case[3]
    assert both_bind > 30


@pytest.mark.parametrize("q", [1e-6, 1e-3, 0.1, 1e9])
@pytest.mark.parametrize("shape", ["ramp", "waves", "noise", "one burst"])
def test_long_hard_series_take_linear_work_and_meet_the_kkt_conditions(shape, q, monkeypatch):
    k = np.arange(10_000)
    demand = {
        "ramp": k / 50,
        "waves": 100 + 100 * np.sin(k**2 / 1e6),
        "noise": np.random.default_rng(0).choice([0.0, 200.0], len(k)),
        "one burst": 1e5 * (k == 5000),
    }[shape]
    calls, straight = [], optimum._straight

    def counting(*given):
        height = straight(*given)
        return lambda *points: calls.append(1) or height(*points)

    monkeypatch.setattr(optimum, "_straight", counting)
    weights = Weights(min(150 * q, 1e9), q)
    sizes = one(optimal_sizes, demand, 500, weights, 40)
    assert 0 < len(calls) <= 3 * (len(k) + 3)
    quadratic, linear = problem(demand, 500, weights)
    slope = (2 * quadratic @ sizes + linear) / (2 + q)
    assert sizes == pytest.approx(np.clip(sizes - slope, 0, 40), abs=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_the_window_is_formula_13(seed):
    demand, initial, weights, available = drawn(seed)
    quadratic, linear = problem(demand, initial, weights)
    inverse = np.linalg.inv(quadratic.toarray())
    for ahead in (0, 1, 2, 5, 12, len(demand) - 1, 1000):
        expected = np.clip(-np.triu(np.tril(inverse, ahead), -ahead) @ linear / 2, 0, available)
        found = one(window_sizes, demand, initial, weights, available, ahead)
        assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("error", [0.001, 0.5, 15])
def test_the_window_keeps_the_error_asked_for_where_determinants_overflow(error):
    given = simulated(1, 20_000)[:, None] + 5, np.array([30.0]), PAPER
    ahead = lookahead_for(error, 20_000, PAPER, largest_pull(*given))
    below = optimal_sizes(*given, math.inf) - window_sizes(*given, math.inf, ahead)
    assert ahead < 100
    assert 0 < below.min() <= below.max() < error


@pytest.mark.parametrize("ahead", [0, 1, 5])
def test_a_step_is_the_first_of_the_best_plan_with_the_last_sample_held(ahead):
    random, lsps = np.random.default_rng(ahead), 40
    q = 10 ** random.uniform(-1.3, 1, lsps)
    p = q * random.choice([0, 5, 40], lsps)
    known = random.uniform(0, 100, (lsps, ahead + 1)) * (random.random((lsps, ahead + 1)) < 0.6)
    present, lowest = random.uniform(0, 100, lsps), random.choice([0.0, 10.0], lsps)
    highest = random.choice([15, 40, 70, math.inf], known.shape)
    found = next_sizes(present, known, Weights(p, q), lowest, highest)
    for i in range(lsps):
        demand, ceiling = (np.pad(x[i], (0, 50), "edge") for x in (known, highest))
        plan = least_squares(demand, present[i], Weights(p[i], q[i]), lowest[i], ceiling)
        assert found[i] == pytest.approx(plan[0], abs=1e-6)


def test_the_highest_size_overrules_the_lowest():
    present, lowest, highest = np.array([[9.0], [8.0], [3.0]])
    assert next_sizes(present, np.zeros((1, 4)), PAPER, lowest, highest) == [3]


@pytest.mark.parametrize("seed", range(12))
def test_stretches_side_by_side_equal_one_step_after_another(seed):
    demand, initial, weights, available = drawn(seed, longest=500)
    demand, ahead = np.column_stack((demand, demand[::-1])), (0, 3, 40)[seed % 3]
    sizes = [np.array([initial, 7.0])]
    for k in range(len(demand)):
        known = demand[k : k + ahead + 1]
        if k + ahead + 1 >= len(demand):
            sizes.append(optimal_sizes(known, sizes[-1], weights, available)[0])
        else:
            bounds = np.zeros(2), np.full(2, available)
            sizes.append(next_sizes(sizes[-1], known.T, weights, *bounds))
    found = receding_sizes(demand, sizes[0], weights, available, ahead)
    assert found == pytest.approx(np.array(sizes[1:]), abs=1e-9)
