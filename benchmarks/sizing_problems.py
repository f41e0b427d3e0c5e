"""The sizing paper's traffic and table, and its problem P for a general QP solver."""

import highspy
import numpy as np
from scipy import sparse

from trunkline.control.sizing.comparison import LOOKING_AHEAD, OPTIMAL, Sizing
from trunkline.control.sizing.weights import Weights
from trunkline.model.arrays import Floats

PAPER = Weights(0.1, 0.1)
TABLE_22 = {0.01: 46, 0.05: 41, 0.1: 39, 0.5: 34, 1: 31, 3: 28, 5: 26, 8: 25, 11: 24, 15: 23}
"""F by E, for N = 200 and Q = 100."""

PROFILES = 20

_WARM_UP = 100


def simulated(seed: int, samples: int = 180) -> Floats:
    """Section 4: a request every 2 samples on average, for 1 to 10 units, that lasts 10."""
    random, span = np.random.default_rng(seed), samples + _WARM_UP
    starts = random.uniform(0, span, random.poisson(span / 2))
    ends = np.minimum(starts + random.exponential(10, len(starts)), span)
    units = random.integers(1, 11, len(starts))
    arriving, leaving = (
        np.bincount(np.ceil(x).astype(int), units, span + 1) for x in (starts, ends)
    )
    return np.cumsum(arriving - leaving)[_WARM_UP:span]


def problem(demand: Floats, initial: float, weights: Weights) -> tuple[sparse.csc_array, Floats]:
    """H of (10) and f of (9)."""
    steps = sparse.eye_array(len(demand)) - sparse.eye_array(len(demand), k=-1)
    linear = weights.p - 2 * weights.q * demand
    linear[0] -= 2 * initial
    return sparse.csc_array(steps.T @ steps + weights.q * sparse.eye_array(len(demand))), linear


def on_highs(demand: Floats, initial: float, weights: Weights, available: float) -> Floats:
    quadratic, linear = problem(demand, initial, weights)
    half, count = sparse.csc_array(sparse.tril(2 * quadratic)), len(demand)
    solver = highspy.Highs()
    solver.silent()
    solver.addVars(count, np.zeros(count), np.full(count, available))
    solver.changeColsCost(count, np.arange(count), linear)
    triangular = highspy.HessianFormat.kTriangular
    solver.passHessian(count, half.nnz, triangular, half.indptr, half.indices, half.data)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()}")
    return np.array(solver.getSolution().col_value)


def mean_extra_costs(lookahead: int) -> dict[str, float]:
    """Over seeded profiles. As in the paper, x0 is the mean of the first F samples."""
    demand = np.column_stack([simulated(seed) for seed in range(PROFILES)])
    sizing = Sizing(demand, demand[:lookahead].mean(axis=0), PAPER, np.inf)
    found = {x: sizing.compare(x, lookahead, 1).outcomes for x in LOOKING_AHEAD}
    return {x: float(np.mean(one[x].cost / one[OPTIMAL].cost)) - 1 for x, one in found.items()}
