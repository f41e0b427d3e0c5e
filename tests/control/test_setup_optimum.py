"""Value iteration against every policy of a small case, each solved as a linear system."""

from collections import defaultdict
from itertools import product
from math import ceil

import numpy as np
import pytest

from trunkline.control.setup.optimal import lightpath_values, lsp_values
from trunkline.control.setup.pairs import Event, Pair, Route, Terms
from trunkline.control.setup.simulation import simulate
from trunkline.control.setup.strategies import decide
from trunkline.model.network import Link, Network, Node
from trunkline.model.setup_costs import SetupCosts, SetupRates, Strategy
from trunkline.model.timed_requests import poisson_requests

HOPS, FEE = 3, 10.0
DIRECT, ROUTED = 0.35 + 2 * 0.25, 3 * 0.35
"""Switching per Mbit/s at either layer, with the paper's coefficients."""


def explore(start, events):
    """Each reachable state's events, as (rate, [(fee, next state) for each action])."""
    found, waiting = {}, [start]
    while waiting:
        if (state := waiting.pop()) not in found:
            found[state] = [event for event in events(*state) if event[0]]
            waiting += [after for _, actions in found[state] for _, after in actions]
    return found


def evaluate(process, running, discount, choice):
    at = {state: row for row, state in enumerate(process)}
    system = discount * np.eye(len(at))
    paid = np.array([running(*state) for state in process], float)
    for state, events in process.items():
        for number, (rate, actions) in enumerate(events):
            fee, after = actions[choice[state, number]]
            system[at[state], at[state]] += rate
            system[at[state], at[after]] -= rate
            paid[at[state]] += rate * fee
    return np.linalg.solve(system, paid)


def every_policy(process, running, discount):
    points = [
        (state, number)
        for state, events in process.items()
        for number, (_, actions) in enumerate(events)
        if len(actions) > 1
    ]
    choices = (zip(points, one, strict=True) for one in product((0, 1), repeat=len(points)))
    return np.array([evaluate(process, running, discount, defaultdict(int, x)) for x in choices])


def lsp_process(rates, most):
    def events(size, direct, routed):
        def outcomes(direct, routed, may_resize):
            total = direct + routed
            if not total:
                return [(FEE if size else 0, (0, 0, 0))]
            return [(0, (size, direct, routed))] + [(FEE, (total, total, 0))] * may_resize

        arriving = rates.arrival * (direct + routed < most)
        fits = direct < size
        yield arriving, outcomes(direct + fits, routed + (not fits), not fits)
        yield rates.departure * direct, outcomes(direct - 1, routed, routed > 0)
        yield rates.departure * routed, outcomes(direct, routed - 1, False)

    return explore((0, 0, 0), events)


def lsp_running(mbps):
    return lambda size, direct, routed: mbps * (DIRECT * direct + ROUTED * routed)


@pytest.mark.parametrize(("mbps", "discount"), [(20, 0.1), (30, 0.1), (25, 0.0005)])
def test_the_mpls_layer_equals_brute_force(mbps, discount):
    rates = SetupRates(0.6, 0.3, discount)
    process = lsp_process(rates, 3)
    costs = every_policy(process, lsp_running(mbps), discount)
    values = lsp_values(Terms(Strategy.OPTIMAL, SetupCosts(), rates, mbps), HOPS, 3)
    assert [values[state] for state in process] == pytest.approx(costs.min(axis=0), rel=1e-7)
    never, always = costs[[0, -1]].sum(axis=1)
    assert costs.min(axis=0).sum() < min(never, always) - 0.01


@pytest.mark.parametrize(("c_cap", "discount"), [(0.02, 0.1), (0.03, 0.1), (0.025, 0.0005)])
def test_the_optical_layer_equals_brute_force(c_cap, discount):
    mbps, wavelength, most, rates = 100, 300, 7, SetupRates(0.9, 0.3, discount)

    def events(held, count):
        def lit(count):
            needed = ceil(count * mbps / wavelength)
            return FEE * abs(needed - held), (needed, count)

        dark = [(0, (0, count + 1))] * (not held)
        yield rates.arrival * (count < most), [*dark, lit(count + 1)]
        yield rates.departure * count, [lit(count - 1) if held else (0, (0, count - 1))]

    def running(held, count):
        return count * mbps * (DIRECT if held else ROUTED) + c_cap * held * wavelength * HOPS

    process = explore((0, 0), events)
    costs = every_policy(process, running, discount)
    terms = Terms(Strategy.OPTIMAL, SetupCosts(c_cap=c_cap), rates, mbps)
    values = lightpath_values(terms, HOPS, wavelength, most)
    found = [values[min(held, 1), count] for held, count in process]
    assert found == pytest.approx(costs.min(axis=0), rel=1e-7)
    never, always = costs[[0, -1]].sum(axis=1)
    assert costs.min(axis=0).sum() < min(never, always) - 0.01


def cost_under_the_model(strategy, rates, mbps, most):
    """Exactly, from an empty pair, of whatever `decide` does."""
    terms = Terms(strategy, SetupCosts(), rates, mbps)

    def events(pair):
        for event, rate in (
            (Event.ARRIVAL, rates.arrival * (pair.traffic_mbps < most * mbps)),
            (Event.LEFT_LSP, rates.departure * pair.direct_mbps / mbps),
            (Event.LEFT_PATH, rates.departure * pair.routed_mbps / mbps),
        ):
            size = decide(terms, pair, event, mbps, Route((1,) * HOPS)).lsp_mbps
            after = pair.after(event, mbps)
            outcome = (0, (after,)) if size is None else (FEE, (Pair(size, after.traffic_mbps),))
            yield rate, [outcome]

    def running(pair):
        return DIRECT * pair.direct_mbps + ROUTED * pair.routed_mbps

    return evaluate(explore((Pair(),), events), running, rates.discount, defaultdict(int))[0]


@pytest.mark.parametrize("mbps", [2, 10, 40])
@pytest.mark.parametrize("rates", [SetupRates(0.6, 0.3, 0.1), SetupRates(0.01, 0.01, 0.001)])
def test_no_strategy_costs_less_under_the_model(rates, mbps):
    # The model has no action that reserves ahead of the traffic. Here `mesh` never acts at all.
    strategies = set(Strategy) - {Strategy.CUSHION}
    costs = {strategy: cost_under_the_model(strategy, rates, mbps, 12) for strategy in strategies}
    solved = lsp_values(Terms(Strategy.OPTIMAL, SetupCosts(), rates, mbps), HOPS, 12)[0, 0, 0]
    assert costs[Strategy.OPTIMAL] == pytest.approx(solved, rel=1e-6)
    assert min(costs.values()) >= solved * (1 - 1e-9)
    assert costs[Strategy.EXACT_FIT] > solved + FEE  # It resizes where that does not pay.


def test_solutions_for_paths_of_many_lengths_are_all_kept():
    terms = Terms(Strategy.OPTIMAL, SetupCosts(), SetupRates(0.6, 0.3, 0.1), 7)
    first = {hops: lsp_values(terms, hops, 2) for hops in range(2, 200)}
    assert all(lsp_values(terms, hops, 2) is values for hops, values in first.items())


def test_a_cushion_can_cost_less_since_spare_room_on_an_lsp_is_free():
    cushion, optimal = (
        cost_under_the_model(strategy, SetupRates(0.6, 0.3, 0.1), 40, 12)
        for strategy in (Strategy.CUSHION, Strategy.OPTIMAL)
    )
    assert cushion < optimal


def test_the_simulator_pays_what_the_model_expects():
    mbps, rates = 40, SetupRates(0.6, 0.3, 0.3)
    links = tuple(Link(str(at), at, at + 1, 1e5, 1) for at in range(HOPS))
    line = Network(tuple(map(Node, "ABCD")), links)
    paid = []
    for seed in range(400):
        requests = poisson_requests(4, [(0, 3)], rates, mbps, 15, seed)
        cost = simulate(line, requests, Strategy.OPTIMAL, SetupCosts(), rates).cost
        paid.append(cost.lsp_switching + cost.lsp_signalling)
    values = lsp_values(Terms(Strategy.OPTIMAL, SetupCosts(), rates, mbps), HOPS, 16)
    after_first_arrival = min(values[0, 0, 1], FEE + values[1, 1, 0])
    assert np.mean(paid) == pytest.approx(after_first_arrival, abs=3 * np.std(paid) / 20)


@pytest.mark.parametrize(
    ("rates", "pair"), [(SetupRates(100, 0.1), Pair()), (SetupRates(1, 1), Pair(routed_mbps=500))]
)
def test_past_the_limit_one_step_answers_and_says_so(rates, pair):
    optimal, one_step = (
        decide(Terms(x, SetupCosts(), rates, 10), pair, Event.ARRIVAL, 10, Route((1, 1, 1)))
        for x in (Strategy.OPTIMAL, Strategy.ONE_STEP)
    )
    assert optimal.fell_back and not one_step.fell_back
    assert optimal.lsp_mbps == one_step.lsp_mbps
