"""The two ways to solve MinMax with a general LP solver, written to be as fast as they can."""

import time
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from trunkline.model.arrays import Floats
from trunkline.model.demands import Trunks
from trunkline.model.network import Network


@dataclass(frozen=True)
class PeerResult:
    seconds: float
    max_utilization: float | None
    """None if the time limit came first."""


def _demand_matrix(network: Network, trunks: Trunks) -> Floats:
    nodes = len(network.nodes)
    cells = np.bincount(trunks.source * nodes + trunks.target, trunks.bandwidth_mbps, nodes * nodes)
    return cells.reshape(nodes, nodes).astype(np.float64, copy=False)


def _new_solver() -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    return solver


def _add_columns(solver: highspy.Highs, cost: Floats, columns: sparse.csc_array) -> None:
    count = len(cost)
    upper = np.full(count, highspy.kHighsInf)
    entries = (columns.nnz, columns.indptr[:-1], columns.indices, columns.data)
    solver.addCols(count, cost, np.zeros(count), upper, *entries)


def _add_rows(solver: highspy.Highs, lower: Floats, upper: Floats) -> None:
    empty = np.zeros(0, np.int32)
    solver.addRows(len(lower), lower, upper, 0, empty, empty, np.zeros(0))


def arc_lp(network: Network, trunks: Trunks, tolerance: float, time_limit: float) -> PeerResult:
    """One commodity per ingress, by interior point without crossover. Times the solve alone."""
    unit = network.capacities.mean()
    supply = _demand_matrix(network, trunks) / unit
    np.fill_diagonal(supply, -supply.sum(axis=1))
    supply = supply[supply.any(axis=1)]
    links = len(network.links)
    ends = np.concatenate([network.targets, network.sources])
    incidence = sparse.coo_array(
        (np.repeat([1.0, -1.0], links), (ends, np.tile(np.arange(links), 2))),
        shape=(len(network.nodes), links),
    )
    matrix = sparse.block_array(
        [
            [sparse.kron(sparse.eye_array(len(supply)), incidence), None],
            [
                sparse.hstack([sparse.eye_array(links)] * len(supply)),
                sparse.coo_array(-network.capacities[:, None] / unit),
            ],
        ],
        format="csc",
    )
    matrix.eliminate_zeros()
    solver = _new_solver()
    solver.setOptionValue("solver", "ipm")
    solver.setOptionValue("run_crossover", "off")
    solver.setOptionValue("ipm_optimality_tolerance", tolerance)
    solver.setOptionValue("time_limit", time_limit)
    lower = np.append(supply, np.full(links, -highspy.kHighsInf))
    _add_rows(solver, lower, np.append(supply, np.zeros(links)))
    _add_columns(solver, np.append(np.zeros(matrix.shape[1] - 1), 1.0), matrix)
    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    if solver.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        return PeerResult(time_limit, None)
    return PeerResult(seconds, solver.getInfo().objective_function_value)


def _price_trees(network: Network, demand: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Each ingress's cost on its shortest-path tree, and the link loads of that tree."""
    nodes = len(network.nodes)
    cheapest_link = np.full((nodes, nodes), -1)
    dearest_first = np.argsort(-weight, kind="stable")
    cheapest_link[network.sources[dearest_first], network.targets[dearest_first]] = dearest_first
    tails, heads = np.nonzero(cheapest_link >= 0)
    graph = sparse.csr_array((weight[cheapest_link[tails, heads]], (tails, heads)), (nodes, nodes))
    distance, parent = dijkstra(graph, return_predecessors=True)
    rows = np.arange(nodes)
    through = np.column_stack([demand, np.zeros(nodes)])
    above = np.where(parent < 0, nodes, parent)
    for node in np.argsort(-distance, axis=1).T:
        through[rows, above[rows, node]] += through[rows, node]
    ingress, node = np.nonzero(parent >= 0)
    loads = np.zeros((nodes, len(network.links)))
    loads[ingress, cheapest_link[parent[ingress, node], node]] = through[ingress, node]
    return loads @ weight, loads


def column_generation(network: Network, trunks: Trunks, tolerance: float) -> PeerResult:
    """Adds one shortest-path tree per ingress and round to a warm master, until a proven gap."""
    started = time.perf_counter()
    capacity, demand = network.capacities, _demand_matrix(network, trunks)
    nodes, links = len(demand), len(capacity)
    solver = _new_solver()
    solver.setOptionValue("simplex_strategy", 4)  # Primal: new columns keep the basis feasible.
    lower = np.append(np.full(links, -highspy.kHighsInf), np.ones(nodes))
    _add_rows(solver, lower, np.append(np.zeros(links), np.ones(nodes)))
    level = np.append(-np.ones(links), np.zeros(nodes))[:, None]
    _add_columns(solver, np.ones(1), sparse.csc_array(level))
    weight, ingress_price = 1 / capacity, np.full(nodes, np.inf)
    value, bound = np.inf, 0.0
    while True:
        # Most duals are zero. A small length on every link keeps the trees from wandering.
        weight = weight + 1e-3 * tolerance * (weight @ capacity) / (links * capacity)
        cost, loads = _price_trees(network, demand, weight)
        bound = max(bound, cost.sum() / (weight @ capacity))
        if value <= bound * (1 + tolerance):
            break
        better = np.flatnonzero(cost < ingress_price)
        columns = sparse.csc_array(np.hstack([loads / capacity, np.eye(nodes)])[better].T)
        _add_columns(solver, np.zeros(len(better)), columns)
        solver.run()
        value = solver.getInfo().objective_function_value
        if value <= bound * (1 + tolerance):
            break
        duals = np.array(solver.getSolution().row_dual)
        weight, ingress_price = np.maximum(-duals[:links], 0) / capacity, duals[links:]
    return PeerResult(time.perf_counter() - started, value)
