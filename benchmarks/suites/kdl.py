"""A full mesh on the Topology Zoo's largest network."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from benchmarks.commands import OBJECTIVES, time_plan
from benchmarks.context import Context
from benchmarks.instances import TOLERANCE
from benchmarks.report import Check, Report, Target, duration, ratio
from benchmarks.solving import MIN_MAX, SQUARES, compile_solver, time_solver
from benchmarks.timing import describe_repeats, median_time
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.solver import utilization_bound
from trunkline.formats.demands_csv import demands_csv_bytes
from trunkline.formats.inputs import read_network
from trunkline.model.demands import Demands
from trunkline.model.directives import DEFAULT_MAX_PATHS
from trunkline.model.gravity import gravity_demands
from trunkline.model.network import Network

NETWORK = "data/zoo/Kdl.graphml"

_CAPACITY_MBPS = 10_000
_LOWEST_PEAK = 0.9
_MOST_DIJKSTRAS = 80
_MOST_GIGABYTES = 2
_HEADER = ("Objective", "Peak", "Gap", "LSPs", "Solve", "Dijkstras", "Whole command", "Memory")


def _full_mesh(network: Network) -> Demands:
    """The bound grows in proportion to the demand, so one trial finds the scale."""
    compile_solver()
    trial = gravity_demands(network, total_mbps=_CAPACITY_MBPS).trunks_in()
    bound = utilization_bound(Problem.plain(network, trial, DEFAULT_MAX_PATHS), TOLERANCE)
    return gravity_demands(network, total_mbps=_CAPACITY_MBPS * _LOWEST_PEAK / bound)


def _dijkstra_seconds(network: Network, repeats: int) -> float:
    metrics = np.full((len(network.nodes),) * 2, np.inf)
    np.minimum.at(metrics, (network.sources, network.targets), network.metrics)
    graph = csgraph_from_dense(metrics, null_value=np.inf)
    return median_time(lambda: dijkstra(graph), repeats).seconds


def run(context: Context) -> Report:
    network = read_network(context.data / NETWORK, default_capacity_mbps=_CAPACITY_MBPS)
    demands = _full_mesh(network)
    trunks = demands.trunks_in()
    yardstick = _dijkstra_seconds(network, context.repeats)
    rows, targets = [], list[Target]()
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "demands.csv")
        table.write_bytes(demands_csv_bytes(network, demands))
        inputs = (context.data / NETWORK, table, f"--default-capacity={_CAPACITY_MBPS}M")
        for (name, policy), settings in zip(OBJECTIVES.items(), (SQUARES, MIN_MAX), strict=True):
            solved = time_solver(network, trunks, settings, DEFAULT_MAX_PATHS, context.repeats)
            command = time_plan(inputs, policy, context.repeats)
            dijkstras, gigabytes = solved.seconds / yardstick, command.result / 1e9
            gap = "none" if solved.solution.gap is None else f"{solved.solution.gap:.3%}"
            memory = f"{gigabytes:.2f} GB"
            rows.append(
                (
                    *(name, f"{solved.peak:.1%}", gap, f"{len(solved.solution.lsps):,}"),
                    *(duration(solved.seconds), ratio(dijkstras)),
                    *(duration(command.seconds), memory),
                )
            )
            targets += [
                Check(f"{name}: all placed, gap within {TOLERANCE:.1%}", gap, solved.proven),
                Target(
                    f"{name}: solved within {_MOST_DIJKSTRAS}x one Dijkstra",
                    ratio(dijkstras),
                    dijkstras <= _MOST_DIJKSTRAS,
                ),
                Target(
                    f"{name}: command under {_MOST_GIGABYTES} GB",
                    memory,
                    gigabytes < _MOST_GIGABYTES,
                ),
            ]
    return Report(
        f"{len(network.nodes):,} nodes, {len(network.links):,} links and {len(trunks):,} trunks. "
        f"One all-pairs Dijkstra in scipy takes {duration(yardstick)}. "
        f"Each time is {describe_repeats(context.repeats)}.",
        _HEADER,
        rows,
        targets,
    )
