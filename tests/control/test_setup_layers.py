"""The thresholds, the strategies on a line, and what holds in the three layers for all of them."""

import math
import random
from collections import Counter
from dataclasses import asdict
from itertools import pairwise

import pytest

from trunkline.control.setup.fibre_paths import fibre_paths
from trunkline.control.setup.flows import Flow
from trunkline.control.setup.layers import Layers
from trunkline.control.setup.pairs import Route, Terms
from trunkline.control.setup.simulation import simulate
from trunkline.control.setup.thresholds import bypass_threshold, lightpath_threshold, lsp_threshold
from trunkline.model.network import Link, Network, Node, Optical
from trunkline.model.setup_costs import SetupCosts, SetupRates, Strategy
from trunkline.model.timed_requests import TimedRequest

PAPER, CHEAP = SetupCosts(), SetupCosts(c_cap=0.01)
RATES = SetupRates(0.5, 0.4, 0.1)


def network_of(ends, capacity=1000.0, optical=None):
    nodes = tuple(Node(str(at)) for at in range(max(map(max, ends)) + 1))
    return Network(nodes, tuple(Link(f"{a}->{b}", a, b, capacity, 1) for a, b in ends), optical)


def line(hops, capacity=1000.0, optical=None):
    return network_of(list(pairwise(range(hops + 1))), capacity, optical)


def actions(network, requests, strategy, costs=PAPER, rates=RATES):
    run = simulate(network, [TimedRequest(*x) for x in requests], strategy, costs, rates)
    return [(time, change.verb, change.fibres) for time, change in run.actions]


def test_the_thresholds_of_one_step():
    assert lsp_threshold(PAPER, RATES, 3) == pytest.approx(50)
    assert lightpath_threshold(PAPER, RATES, 3, 10_000) == pytest.approx(150_050)
    assert lsp_threshold(PAPER, RATES, 1) == lightpath_threshold(PAPER, RATES, 1, 10) == math.inf
    assert lsp_threshold(SetupCosts(c_ip=0.1), RATES, 3) == math.inf


@pytest.mark.parametrize("h", [3, 4, 7])
def test_the_thresholds_of_section_v_a(h):
    costs, rates, w = SetupCosts(c_x=4, c_y=3, c_cap=0.5), SetupRates(1, 0.75, 0.25), 10_000
    one, two, every = (
        bypass_threshold(costs, rates, Route((1,) * h, w, tuple(range(beta)))) for beta in (1, 2, h)
    )
    assert one == pytest.approx((3 * 2 + 0.5 * w) / (0.1 + 0.5))
    # The paper garbles the second, and drops the rates from the third.
    assert two == pytest.approx(((3 - 4 / (h - 2)) * 2 + 0.5 * w) / (0.1 * (h - 1) / (h - 2) + 0.5))
    assert every == pytest.approx(-4 * 2 / 0.1)
    assert one > two > 0 > every


@pytest.mark.parametrize("strategy", [Strategy.ONE_STEP, Strategy.THRESHOLD])
@pytest.mark.parametrize("rates", [RATES, SetupRates(0.7, 0.2, 0.1), SetupRates(0.3, 0.6, 0.1)])
@pytest.mark.parametrize("costs", [PAPER, SetupCosts(c_ip=0.4, c_mpls=0.3)])
def test_the_lsp_comes_above_50_and_goes_with_the_last_request(strategy, rates, costs):
    requests = [(at, 0, 3, 10, 100) for at in range(6)]
    assert actions(line(3), requests, strategy, costs, rates) == [
        (5, "setup-lsp", (0, 1, 2)),
        (105, "teardown-lsp", (0, 1, 2)),
    ]


def test_each_term_of_the_cost_by_hand():
    requests = [TimedRequest(1000, 0, 3, 40, 5), TimedRequest(1002, 0, 3, 160, 8)]
    run = simulate(line(3, optical=Optical(2, 500)), requests, Strategy.ONE_STEP, CHEAP, RATES)

    def during(start, end):
        return (math.exp(-0.1 * start) - math.exp(-0.1 * end)) / 0.1

    routed, direct = 40 * during(0, 2), 200 * during(2, 5) + 160 * during(5, 10)
    switching, signalling = 1.05 * routed + 0.85 * direct, 10 * (math.exp(-0.2) + math.exp(-1))
    assert asdict(run.cost) == pytest.approx(
        {
            "lsp_bandwidth": 3 * (routed + direct),
            "lsp_switching": switching,
            "lsp_signalling": signalling,
            "lightpath_bandwidth": 0.01 * 500 * 3 * during(2, 10),
            "lightpath_switching": switching,
            "lightpath_signalling": signalling,
        }
    )
    assert asdict(run.lsp_waste) == pytest.approx({"mean_mbps": 20, "max_mbps": 40})
    assert asdict(run.lightpath_waste) == pytest.approx({"mean_mbps": 240, "max_mbps": 300})


def test_figure_3_widens_one_full_link_and_bypasses_a_full_path():
    network = line(3, 100, Optical(4, 100))
    fillers = [(0, at, at + 1, 100, 50) for at in range(3)]
    small = (1, 0, 3, 10, 5)
    assert actions(network, [fillers[1], small], Strategy.THRESHOLD) == [
        (1, "setup-lightpath", (1,)),
        (6, "teardown-lightpath", (1,)),
    ]
    assert actions(network, [*fillers, small], Strategy.THRESHOLD) == [
        (1, "setup-lightpath", (0, 1, 2)),
        (1, "setup-lsp", (0, 1, 2)),
        (6, "teardown-lsp", (0, 1, 2)),
        (6, "teardown-lightpath", (0, 1, 2)),
    ]


def test_under_figure_3_a_lightpath_stays_for_another_pair():
    requests = [(0, 0, 1, 100, 3), (0, 1, 2, 100, 3), (1, 0, 2, 10, 5), (2, 0, 3, 10, 20)]
    found = actions(line(3, 100, Optical(4, 100)), requests, Strategy.THRESHOLD)
    assert found[2:] == [(6, "teardown-lsp", (0, 1)), (22, "teardown-lightpath", (0, 1))]


def test_the_heuristics_resize_never_always_and_past_the_cushion():
    requests = [(at, 0, 3, 10, 100) for at in range(4)]
    mesh, exact, cushion = (
        [time for time, _, _ in actions(line(3), requests, strategy)]
        for strategy in (Strategy.MESH, Strategy.EXACT_FIT, Strategy.CUSHION)
    )
    assert (mesh, exact, cushion) == ([0], [0, 1, 2, 3, 100, 101, 102, 103], [0, 1, 3, 103])


@pytest.mark.parametrize("strategy", Strategy)
def test_one_hop_needs_no_lsp_and_no_room_or_path_is_a_rejection(strategy):
    fits, too_much = TimedRequest(0.1, 0, 1, 900, 0.2), TimedRequest(0.2, 0, 1, 200, 1)
    follows, backwards = TimedRequest(0.3, 0, 1, 1000, 1), TimedRequest(1, 1, 0, 1, 1)
    run = simulate(line(1), [follows, fits, too_much, backwards], strategy, PAPER, RATES)
    assert (run.actions, run.rejected) == ([], [too_much, backwards])


class Observer:
    """Keeps its own books, from the changes that are announced and where the requests are."""

    def __init__(self, network):
        self.network, self.lit, self.lsps = network, set(), {}

    def follow(self, change):
        ends = [self.network.links[fibre] for fibre in change.fibres]
        assert all(one.target == other.source for one, other in pairwise(ends))
        if change.verb == "setup-lightpath":
            taken = {colour for span, colour in self.lit if set(span) & set(change.fibres)}
            free = set(range(1, self.network.optical.wavelengths)) - taken
            assert change.wavelength == min(free)
            self.lit.add((change.fibres, change.wavelength))
        elif change.verb == "teardown-lightpath":
            self.lit.remove((change.fibres, change.wavelength))
        else:
            assert (self.lsps.pop(change.fibres, None) is None) == (change.verb == "setup-lsp")
            if change.verb != "teardown-lsp":
                self.lsps[change.fibres] = change.mbps

    def check_capacities(self, present, flows):
        load, riding = Counter(), Counter()
        for request, (flow, mbps) in present.items():
            if chain := flow.chain_of.get(request):
                assert sum(chain, ()) == flow.path
                load.update(dict.fromkeys(chain, mbps))
            else:
                riding[flow.path] += mbps
        for flow in flows:
            size = self.lsps.get(flow.path, 0)
            assert riding[flow.path] <= size + 1e-6
            assert not size or sum(flow.chain, ()) == flow.path
            load.update(dict.fromkeys(flow.chain, size))
        for span, mbps in load.items():
            default = self.network.links[span[0]].capacity_mbps * (len(span) == 1)
            added = sum(self.network.optical.capacity_mbps for one, _ in self.lit if one == span)
            assert mbps <= default + added + 1e-6


@pytest.mark.parametrize("strategy", Strategy)
def test_no_wavelength_or_capacity_is_overused_and_all_is_released(strategy):
    seen = Counter()
    for seed in range(12):
        draw = random.Random(seed)
        optical = Optical(draw.randint(1, 6), draw.choice([60, 150.5])) if seed % 4 else None
        ring = [(at, (at + 1) % 6) for at in range(6)]
        network = network_of([*ring, tuple(draw.sample(range(6), 2))], 200.3, optical)
        paths = fibre_paths(network, [tuple(draw.sample(range(6), 2)) for _ in range(8)])
        flows = [Flow(path) for path in paths.values()]
        layers = Layers(network, Terms(strategy, draw.choice([PAPER, CHEAP]), RATES, 45))
        observer, present = Observer(network), {}
        if strategy.is_heuristic:
            layers.build_mesh(flows)
        mesh = Observer(network)
        for change in layers.changes:
            mesh.follow(change)
        step = 0
        while (step := step + 1) < 200 or present:
            if step < 200 and draw.random() > len(present) / 40:
                flow, mbps = draw.choice(flows), draw.uniform(0.1, 90) // 0.1 / 10
                if layers.arrive(flow, step, mbps):
                    present[step] = flow, mbps
                else:
                    seen["rejection"] += 1
            else:
                flow, mbps = present.pop(leaving := draw.choice(list(present)))
                layers.leave(flow, leaving, mbps)
            for change in layers.changes:
                observer.follow(change)
                seen[change.verb] += 1
            layers.changes.clear()
            observer.check_capacities(present, flows)
        # Only the mesh that a heuristic began with is left; for the others that is nothing.
        assert (observer.lit, observer.lsps) == (mesh.lit, mesh.lsps)
        assert +layers.ledger.reserved == sum(
            (Counter(dict.fromkeys(flow.chain, flow.size)) for flow in flows), Counter()
        )
        assert strategy is Strategy.MESH or not +layers.ledger.reserved
    assert min(seen[x] for x in ("rejection", "setup-lsp", "teardown-lightpath")) > 10
