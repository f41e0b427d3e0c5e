"""From policy text to plan file, against HiGHS on a problem that the test states by itself."""

import json
from dataclasses import replace

import numpy as np
import pytest

from tests.dimensioning.oracle import PathProgram, Penalty
from tests.dimensioning.problems import CLASSES
from trunkline.dimensioning.problem import Problem
from trunkline.model.demands import Trunks
from trunkline.model.directives import Settings
from trunkline.model.network import Link, Network, Node
from trunkline.model.plan import Objective

NODES = 5
PAIRS = [(a, b) for a in range(NODES) for b in range(NODES) if a != b]


def random_links(rng):
    return [
        {
            "from": f"n{a}",
            "to": f"n{b}",
            "oneway": True,
            "capacity": int(rng.choice([40, 100])),
            "delay": int(rng.integers(1, 9)),
            "loss": float(rng.choice([0, 0.001, 0.004])),
            "colors": ["red"] * (rng.random() < 0.2),
            "srlgs": ["duct"] * (rng.random() < 0.2),
            "classes": CLASSES[int(rng.random() < 0.1) :],
        }
        for a, b in PAIRS
        if rng.random() < 0.75 or (b - a) % NODES == 1
    ]


def random_case(seed):
    """The links, the rules, and the problem that those rules should amount to."""
    rng = np.random.default_rng(seed)
    links = random_links(rng)
    ends = [(int(link["from"][1]), int(link["to"][1])) for link in links]
    network = Network(
        tuple(Node(f"n{node}") for node in range(NODES)),
        tuple(
            Link(f"n{a}->n{b}", a, b, link["capacity"], 1.0, link["delay"], link["loss"])
            for (a, b), link in zip(ends, links, strict=True)
        ),
    )
    source, target = np.array([PAIRS[pair] for pair in sorted(rng.choice(20, 9, False))]).T
    kind, demand = rng.permutation(9) % 3, rng.integers(2, 16, 9) * 1.0
    ef, af1, be = (kind == number for number in range(3))
    delay, hops, node = rng.integers(6, 16), rng.integers(1, 4), rng.integers(NODES)
    capped = int(rng.integers(len(links)))
    rules = f"""
        Set MaxPaths 100
        If OA=EF then Set MaxDelay {delay}ms, Avoid Color red, Set CostWeight 2, Allocate max 45%
        If OA=AF1 then Set MaxHops {hops}, Set MaxLoss 0.45%, Avoid Srlg duct, Allocate min 25%
        If OA=BE then Avoid Node n{node}, Overprovision 25%
        If OA=BE and Link={network.links[capped].id} then Allocate max 3Mbps
    """
    trunks = replace(
        Trunks.unconstrained(CLASSES, source, target, kind, demand),
        max_delay_ms=np.where(ef, delay, np.inf),
        max_hops=np.where(af1, hops, np.inf),
        max_loss=np.where(af1, 0.0045, np.inf),
    )

    def may_use(trunk, link, its_ends):
        transits = node in its_ends and node not in (source[trunk], target[trunk])
        avoided = (link["colors"], link["srlgs"], transits)[kind[trunk]]
        return CLASSES[kind[trunk]] in link["classes"] and not avoided

    usable = [[may_use(trunk, *one) for one in zip(links, ends, strict=True)] for trunk in range(9)]
    class_max = np.outer([0.45, 1, 1], network.capacities)
    class_max[2, capped] = 3
    problem = replace(
        Problem.plain(network, trunks, 100),
        demand=np.where(be, 1.25 * demand, demand),
        weight=np.where(ef, 2.0, 1.0),
        usable=np.array(usable),
        mask=np.arange(9),
        class_min=np.outer([0, 0.25, 0], network.capacities),
        class_max=class_max,
    )
    return links, rules, problem


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("seed", range(20))
def test_the_plan_is_optimal_under_every_kind_of_constraint(plan, seed, objective):
    links, rules, problem = random_case(seed)
    trunks, oracle = problem.trunks, PathProgram(problem)
    rows = zip(
        trunks.source, trunks.target, trunks.traffic_class, trunks.bandwidth_mbps, strict=True
    )
    demands = "\n".join(f"n{a},n{b},{CLASSES[kind]},{mbps}" for a, b, kind, mbps in rows)
    network = json.dumps({"nodes": [{"name": f"n{n}"} for n in range(NODES)], "links": links})
    (period,) = plan(demands, f"{rules}\nSet Objective {objective}", network)

    summary, peak = period["summary"], oracle.lowest_peak()
    pathless = problem.demand[~oracle.routable].sum()
    if peak is None:
        assert summary["unplaced_mbps"] > pathless
        return
    assert [trunk["unplaced_mbps"] == 0 for trunk in period["trunks"]] == oracle.routable.tolist()
    assert summary["gap"] <= 0.001
    assert peak * 0.998 <= summary["max_utilization_bound"] <= peak * (1 + 1e-7)
    if objective.has_pole:
        loads = np.array([link["load_mbps"] for link in period["links"]])
        lower, upper = oracle.least_penalty(Penalty(problem.network, Settings(objective)), loads)
    else:
        lower, upper = (peak, peak) if objective == "MinMax" else oracle.least_power(2)
    assert lower * (1 - 1e-6) <= summary["objective"] <= upper * (1 + summary["gap"] + 1e-6)
