"""Small problems, random or written out, and a check that a solution is a lawful routing."""

from dataclasses import replace

import numpy as np

from tests.dimensioning.oracle import PathProgram, keeps_limits
from trunkline.dimensioning.problem import Problem
from trunkline.model.demands import Demands, Trunks
from trunkline.model.network import Link, Network, Node

CLASSES = ("EF", "AF1", "BE")


def random_problem(seed, constrained=False, peak=None):
    """A multigraph with parallel, one-way, empty and looping links, loaded to a chosen `peak`."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(2, 7))
    ends = [(node, (node + 1) % nodes) for node in range(nodes) if rng.random() < 0.95]
    ends += rng.integers(0, nodes, (int(rng.integers(1, 2 * nodes + 2)), 2)).tolist()
    sizes = [0, 10, 10, 25, 40, 100, 100] if seed % 2 else 10 ** rng.uniform(0, 2.5, 9)
    links = tuple(
        Link(
            f"L{number}",
            a,
            b,
            float(rng.choice(sizes)),
            1.0,
            float(rng.integers(0, 9)),
            rng.choice([0, 0.001, 0.01]),
        )
        for number, (a, b) in enumerate(ends)
    )
    network = Network(tuple(Node(str(node)) for node in range(nodes)), links)
    count = int(rng.integers(1, 12))
    source = rng.integers(0, nodes, count)
    target = (source + rng.integers(1, nodes, count)) % nodes
    rows = Trunks.unconstrained(
        CLASSES, source, target, rng.integers(0, 3, count), rng.lognormal(0, 1, count)
    )
    problem = Problem.plain(network, Demands.always(rows).trunks_in(), max_paths=1000)
    if constrained:
        problem = _constrain(problem, rng)
    lowest = PathProgram(problem).lowest_peak(fitting=False)
    peak = rng.uniform(0.2, 0.99) if peak is None else peak
    return replace(problem, demand=problem.demand * (peak / lowest if lowest > 1e-9 else 1))


def _constrain(problem, rng):
    count, capacity = len(problem.trunks), problem.network.capacities

    def sometimes(values, otherwise, chance=0.3):
        return np.where(rng.random(np.shape(values)) < chance, values, otherwise)

    trunks = replace(
        problem.trunks,
        max_hops=sometimes(rng.integers(1, 5, count), np.inf),
        max_delay_ms=sometimes(rng.integers(4, 20, count), np.inf),
        max_loss=sometimes(rng.choice([0.002, 0.011, 0.03], count), np.inf),
    )
    shape = problem.reserved.shape
    return replace(
        problem,
        trunks=trunks,
        weight=sometimes(rng.choice([0.5, 2, 3], count), 1.0),
        usable=(capacity > 0) & (rng.random((3, len(capacity))) < 0.9),
        mask=rng.integers(0, 3, count),
        class_min=sometimes(rng.uniform(0, 0.3, shape), 0, 0.15) * capacity,
        class_max=sometimes(rng.uniform(0.3, 1, shape), 1, 0.15) * capacity,
    )


def written_problem(links, trunks, max_paths=8):
    """`links` are ("AB", capacity), one way; `trunks` are ("AB", bandwidth) or with a class."""
    names = sorted({name for ends, *_ in [*links, *trunks] for name in ends})
    network = Network(
        tuple(Node(name) for name in names),
        tuple(
            Link(
                f"{a}->{b}" + f"#{number}" * any(other == a + b for other, _ in links[:number]),
                names.index(a),
                names.index(b),
                float(capacity),
                1.0,
            )
            for number, ((a, b), capacity) in enumerate(links)
        ),
    )
    columns = [
        (names.index(a), names.index(b), CLASSES.index((*rest, "BE")[0]))
        for (a, b), _, *rest in trunks
    ]
    bandwidth = np.array([float(trunk[1]) for trunk in trunks])
    source, target, traffic_class = np.array(columns).T.copy()
    return Problem.plain(
        network, Trunks.unconstrained(CLASSES, source, target, traffic_class, bandwidth), max_paths
    )


def lawful_loads(problem, solution):
    """Checks every rule that a routing must keep. Returns link loads, plain and weighted."""
    network, trunks, lsps = problem.network, problem.trunks, solution.lsps
    load, weighted = problem.reserved.copy(), problem.reserved_weighted.copy()
    seen = set()
    for index, (trunk, flow) in enumerate(zip(lsps.trunk, lsps.bandwidth_mbps, strict=True)):
        path = lsps.path(index).tolist()
        visited = [trunks.source[trunk], *network.targets[path]]
        assert visited[:-1] == network.sources[path].tolist()
        assert visited[-1] == trunks.target[trunk]
        assert len(set(visited)) == len(visited)
        assert problem.usable[problem.mask[trunk], path].all()
        assert keeps_limits(problem, trunk, path)
        assert flow > 0
        assert (trunk, *path) not in seen
        seen.add((trunk, *path))
        load[trunks.traffic_class[trunk], path] += flow
        weighted[path] += flow * problem.weight[trunk]
    carried = np.bincount(lsps.trunk, lsps.bandwidth_mbps, len(trunks))
    np.testing.assert_allclose(carried + solution.unplaced, problem.demand, rtol=2e-7)
    assert (np.bincount(lsps.trunk, minlength=len(trunks)) <= problem.max_paths).all()
    rounding = 2e-9 * network.capacities
    assert (load <= problem.class_max + rounding).all()
    assert (np.maximum(load, problem.class_min).sum(axis=0) <= network.capacities + rounding).all()
    capacity = np.where(network.capacities > 0, network.capacities, np.inf)
    return load.sum(axis=0) / capacity, weighted / capacity
