"""Paths and pairs against enumeration, and the paper's results in brief."""

import random
from decimal import Decimal, localcontext
from itertools import combinations, islice, product

import networkx as nx
import numpy as np
import pytest

from benchmarks import booking_traces as traces
from tests.admission.books import book_of, given_of, network_of, request
from trunkline.admission import search
from trunkline.admission.batch import run_batch
from trunkline.admission.book import Book
from trunkline.admission.offline import OfflineProblem
from trunkline.cli.admit import WEIGHTS
from trunkline.model.admission_rules import Weight
from trunkline.model.booking import Booking, Disjoint, Refusal

COSTS = {
    Weight.RESIDUAL: lambda x: 100 / (100 - x),
    Weight.EXPONENTIAL: lambda x: (100 / (100 - x)).exp(),
    Weight.HOPS: lambda x: 1,
    Weight.LOAD: lambda x: x,
    Weight.EXP_LOAD: lambda x: x.exp(),
}


def random_network(rng):
    pairs = rng.choices(["".join(pair) for pair in combinations("ABCDEF", 2)], k=6)
    pairs += ["AB", "BC", "CD", "DE", "EF", "AF"]
    more = {
        pair: {"delay_ms": rng.randint(0, 9), "srlgs": frozenset(rng.sample("stuvwxyz", 1))}
        for pair in pairs
    }
    return network_of(" ".join(pairs), **more)


def all_paths(network, ends):
    graph = nx.MultiDiGraph([(x.source, x.target, x, {}) for x in network.links])
    source, *targets = (network.node_index[name] for name in ends)
    found = (path for x in targets for path in nx.all_simple_edge_paths(graph, source, x))
    return [tuple(link for _, _, link in path) for path in found]


def disjoint(one, other, kind):
    def risks(path):
        links = {(frozenset((x.source, x.target)), x.id.partition("#")[2]) for x in path}
        nodes = {x.target for x in path[:-1] if kind is Disjoint.NODE}
        return links | nodes | {risk for x in path for risk in x.srlgs if kind is Disjoint.SRLG}

    return one[-1].target == other[-1].target and not risks(one) & risks(other)


@pytest.mark.parametrize(("weight", "compiled"), list(product(Weight, [False, True])))
def test_each_decision_is_the_cheapest_there_is(weight, compiled, monkeypatch):
    monkeypatch.setattr(search, "_COMPILED_FROM_LINKS", 0 if compiled else 1000)
    rng = random.Random(f"{weight}{compiled}")
    network = random_network(rng)
    book = Book(given_of(network, "If OA=EF then Set MaxHops 2"), weight=weight)
    used, outcomes = {link: np.zeros(2, int) for link in network.links}, set()
    for number in range(70):
        ends, rates = (
            rng.sample("ABCDEF", rng.choice([2, 3])),
            np.array(rng.choices(range(1, 60), k=2)),
        )
        kind, name = rng.choice([None, None, *Disjoint]), rng.choice(["BE", "BE", "EF"])
        delay, profile = rng.choice([np.inf, 9, 15]), "0:00-9:00 {}; 9:00-0:00 {}".format(*rates)
        more = {"protect": kind, "traffic_class": name, "max_delay_ms": delay}
        peak = {link: int((load + rates).max()) for link, load in used.items()}
        paths = [
            path
            for path in all_paths(network, ends)
            if max(map(peak.get, path)) <= 100
            and sum(link.delay_ms for link in path) <= delay
            and (name == "BE" or len(path) <= 2)
        ]
        if kind:
            paths = [a + b for a, b in combinations(paths, 2) if disjoint(a, b, kind)]
        result = book.admit(request(str(number), "".join(ends), profile, **more))
        outcomes.add(type(result))
        assert isinstance(result, Booking) == bool(paths)
        if not paths:
            continue
        chosen = [network.links[network.link_index[x]] for x in result.links + result.protection]
        assert set(chosen) in map(set, paths)
        if roomy := [path for path in paths if max(map(peak.get, path)) < 100]:
            with localcontext(prec=80):
                cost = {link: COSTS[weight](Decimal(x)) for link, x in peak.items() if x < 100}
                best = min(roomy, key=lambda path: sum(map(cost.get, path)))
                # Only the links in which they differ count, so that no large weight hides a loss.
                ours, theirs = set(chosen) - set(best), set(best) - set(chosen)
                assert float(sum(map(cost.get, ours))) <= float(sum(map(cost.get, theirs))) * (
                    1 + 1e-6
                )
        for link in chosen:
            used[link] += rates
    assert outcomes == {Booking, Refusal}


@pytest.mark.parametrize("weight", [Weight.EXPONENTIAL, Weight.EXP_LOAD])
def test_a_weight_beyond_any_float_hides_no_small_difference(weight):
    book = Book(given_of(network_of("AB BC BD CE DE", capacity=100_000)), weight=weight)
    book.admit(request("nearly full", "AB", "00:00-24:00 99989.9"))
    book.admit(request("a little", "BC", "00:00-24:00 1"))
    assert book.admit(request("x", "AE")).links == ("A->B", "B->D", "D->E")


@pytest.mark.parametrize("weight", Weight)
def test_a_link_is_filled_exactly_only_when_nothing_else_fits(weight):
    book = Book(given_of(network_of("AB AC BC", 0.3, AB={"capacity_mbps": 0.1})), weight=weight)
    results = [book.admit(request(str(number), profile="00:00-24:00 0.1")) for number in range(5)]
    around = ("A->C", "C->B")
    assert [one.links for one in results[:4]] == [around, around, ("A->B",), around]
    assert results[4].reason.endswith("during 00:00-24:00 (UTC); nothing would fit then")


def test_a_pair_is_found_where_the_shortest_path_has_no_partner():
    book = book_of(network_of("AB BC CD AE EF FC BG GH HD"))
    found = book.admit(request("x", "AD", protect=Disjoint.LINK))
    assert sorted(map(len, (found.links, found.protection))) == [4, 4]


def test_a_search_that_is_too_long_is_a_refusal(monkeypatch):
    monkeypatch.setattr(search, "MAX_PARTIAL_PATHS", 1)
    book = book_of(network_of("AB AC BC", AB={"delay_ms": 9}))
    assert "too long" in book.admit(request("x", max_delay_ms=1)).reason


def test_the_command_offers_every_weight():
    assert tuple(Weight) == WEIGHTS


def test_table_one_in_brief():
    def means(weight, peak_only=False):
        return np.mean([traces.before_refusals(weight, peak_only, x) for x in range(12)], axis=0)

    found = {weight: means(weight) for weight in (Weight.RESIDUAL, Weight.HOPS, Weight.LOAD)}
    for weight, figures in found.items():
        assert figures == pytest.approx(traces.TABLE_I[weight], rel=0.04)
    assert (found[Weight.RESIDUAL] >= 1.4 * means(Weight.RESIDUAL, peak_only=True)).all()


@pytest.mark.parametrize("compiled", [False, True])
def test_networkx_decides_alike(compiled, monkeypatch):
    monkeypatch.setattr(search, "_COMPILED_FROM_LINKS", 0 if compiled else 1000)
    given, trace = traces.nsfnet(), list(islice(traces.draws(14, seed=1, slots=24), 800))
    requests = [traces.request_of(given.network, *one) for one in enumerate(trace)]
    results = run_batch(given, requests, Weight.RESIDUAL, explained=False).results
    paths = [one.links if isinstance(one, Booking) else None for one in results]
    assert None in paths
    assert paths == traces.on_networkx(given.network, trace)


def test_the_mean_on_line_is_near_the_relaxed_bound():
    given, drawn = traces.nsfnet(), enumerate(islice(traces.draws(14, seed=0), 150))
    batch = run_batch(given, [traces.request_of(given.network, *x) for x in drawn], Weight.RESIDUAL)
    bound = OfflineProblem(given, batch.admitted, alpha=0).relaxation(60).usage.c_mean
    assert bound <= batch.usage.c_mean <= 1.1 * bound


@pytest.mark.parametrize(("seed", "alpha"), list(product(range(3), [0, 0.4, 1])))
def test_the_integer_program_equals_brute_force(seed, alpha):
    rng = random.Random(seed)
    network = network_of("AB BC CD AD AC", AC={"capacity_mbps": 60, "delay_ms": 5})
    rows = [
        ("".join(rng.sample("ABCD", 2 + (number == 0))), np.array(rng.choices(range(60), k=2)))
        for number in range(5)
    ]
    requests = [
        request(str(at), ends, "0:00-9:00 {}; 9:00-0:00 {}".format(*rates), max_delay_ms=4 + at)
        for at, (ends, rates) in enumerate(rows)
    ]

    def objective(paths):
        used = {link: np.zeros(2) for link in network.links}
        for path, (_, rates) in zip(paths, rows, strict=True):
            for link in path:
                used[link] += rates
        shares = [load.max() / link.capacity_mbps for link, load in used.items()]
        return alpha * max(shares) + (1 - alpha) * np.mean(shares) if max(shares) <= 1 else np.inf

    choices = [
        [path for path in all_paths(network, ends) if sum(x.delay_ms for x in path) <= 4 + at]
        for at, (ends, _) in enumerate(rows)
    ]
    best = min(map(objective, product(*choices)))
    problem = OfflineProblem(given_of(network), requests, alpha)
    solution = problem.routing(60)
    paths = [
        tuple(network.links[network.link_index[x]] for x in one.links) for one in solution.bookings
    ]
    assert all(path in allowed for path, allowed in zip(paths, choices, strict=True))
    assert (objective(paths), solution.usage.objective(alpha)) == pytest.approx((best, best))
    assert 0 < problem.relaxation(60).usage.objective(alpha) <= best + 1e-9
