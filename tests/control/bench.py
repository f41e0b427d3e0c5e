"""A reactor on a bench: a plan, a clock, and measurements of what its routing does to traffic."""

from collections import deque
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from tests.policy.inputs import network_of, trunks_of
from trunkline.control.reactor import Reactor
from trunkline.model.demands import Demands
from trunkline.model.measurements import Measurements
from trunkline.planning import make_plan
from trunkline.policy import parse_policy
from trunkline.policy.compiler import for_network
from trunkline.policy.consumers.reactions import compile_reactions

START = datetime(2027, 1, 4, tzinfo=UTC)
ALWAYS = "Set Objective MinMax\nIf linkLoad > 0% then Rebalance"


def two_way(pairs):
    """Links of 100 Mbit/s between nodes of one letter, from text such as `AB BC`."""
    names = sorted(set(pairs) - {" "})
    return network_of(names, [ends for a, b in pairs.split() for ends in ((a, b), (b, a))])


def random_site(seed, classes=("BE",), nodes=8):
    """A ring with chords and mixed links, and rows for a third of the pairs."""
    rng, names = np.random.default_rng(seed), "ABCDEFGHIJKL"[:nodes]
    pairs = {a + b for a, b in pairwise(names)} | {names[0] + names[-1]}
    while len(pairs) < 2 * nodes - 1:
        pairs.add("".join(sorted(rng.choice(list(names), 2, replace=False))))
    network = two_way(" ".join(sorted(pairs)))
    links = tuple(
        replace(link, capacity_mbps=rng.choice([100.0, 250.0]), delay_ms=rng.uniform(1, 5))
        for link in network.links
    )
    rows = [
        (name, a, b, rng.uniform(5, 35) / len(classes))
        for name in classes
        for a in names
        for b in names
        if a != b and rng.random() < 0.35
    ]
    return replace(network, links=links), rows


def planned(network, rows, text, **options):
    demands = Demands.always(trunks_of(network, rows))
    return make_plan(network, demands, parse_policy(text, "test.policy"), **options)


class Bench:
    def __init__(self, network, rows, text, *, noise=0.0, delay=0, seed=0):
        self.network, self.now, self.reactor = network, START, Reactor(network)
        self.plan = planned(network, rows, text).periods[0]
        self.install(text)
        self.rates = self.plan.trunks.bandwidth_mbps.copy()
        self.background = np.zeros(len(network.links))
        self.estimate = None
        """Gives trunk rates for link rates, if those are all that is measured."""
        self._noise, self._rng = noise, np.random.default_rng(seed)
        self._pipeline = deque(maxlen=delay + 1)

    def install(self, text):
        policy = for_network(parse_policy(text, "test.policy"), self.network)
        reactions = compile_reactions(policy, self.network, self.plan)
        self.reactor.install(self.network, self.plan, reactions, self.now)

    def link(self, its_id):
        return self.network.link_index[its_id]

    def class_loads(self):
        """Added up path by path, apart from the code under test."""
        routing, loads = self.reactor.routing, np.zeros(self.plan.links.class_load.shape)
        for path, trunk in enumerate(routing.paths.trunk):
            row = self.plan.trunks.traffic_class[trunk]
            loads[row, routing.paths.path(path)] += routing.share[path] * self.rates[trunk]
        return loads

    def utilization(self):
        return (self.class_loads().sum(axis=0) + self.background) / self.network.capacities

    def measure(self, minutes=5, blind=False):
        def noisy(values):
            wobble = 1 + self._noise * self._rng.standard_normal(values.shape)
            return values * (np.nan if blind else wobble)

        since = np.full(len(self.network.links), self.now.timestamp())
        self.now += timedelta(minutes=minutes)
        by_class = self.class_loads()
        links = noisy(by_class.sum(axis=0) + self.background)
        trunks = self.estimate(links) if self.estimate else noisy(self.rates)
        guessed = np.full(len(trunks), self.estimate is not None)
        self._pipeline.append(
            Measurements(self.now, links, noisy(by_class), trunks, guessed, since)
        )
        return replace(self._pipeline[0], time=self.now)

    def step(self, minutes=5, blind=False):
        return self.reactor.step(self.measure(minutes, blind))

    def when(self, kind, steps, minutes=5):
        """The numbers, from 1, of the next steps that have an action of this kind."""
        kinds = ([action.kind for action in self.step(minutes)] for _ in range(steps))
        return [number for number, found in enumerate(kinds, 1) if kind in found]

    def as_planned(self):
        paths, share = self.reactor.routing.paths, self.reactor.routing.share
        return np.allclose(share * self.plan.target_mbps[paths.trunk], paths.bandwidth_mbps)
