"""Timed requests run through the three layers under one strategy."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from trunkline.control.setup.fibre_paths import fibre_paths
from trunkline.control.setup.flows import Flow, Usage
from trunkline.control.setup.layers import Change, Layers
from trunkline.control.setup.meter import Cost, Meter, Waste
from trunkline.control.setup.pairs import Terms
from trunkline.model.network import Network
from trunkline.model.setup_costs import SetupCosts, SetupRates, Strategy
from trunkline.model.timed_requests import TimedRequest

_LEAVES, _ARRIVES = 0, 1
"""In this order at one instant, so that the room is free again."""


@dataclass(frozen=True)
class Run:
    strategy: Strategy
    actions: list[tuple[float, Change]]
    rejected: list[TimedRequest]
    cost: Cost
    lsp_waste: Waste
    lightpath_waste: Waste
    fallbacks: int
    """Decisions of `optimal` that `one-step` made instead."""

    @property
    def lsp_modifications(self) -> int:
        return sum(change.wavelength is None for _, change in self.actions)

    @property
    def lightpath_modifications(self) -> int:
        return len(self.actions) - self.lsp_modifications


def simulate(
    network: Network,
    requests: Sequence[TimedRequest],
    strategy: Strategy,
    costs: SetupCosts,
    rates: SetupRates,
) -> Run:
    """From the first arrival, to which costs are discounted, until every request's time is up."""
    terms = Terms(strategy, costs, rates, fmean(request.mbps for request in requests))
    paths = fibre_paths(network, ((request.source, request.target) for request in requests))
    flows = {ends: Flow(path) for ends, path in paths.items()}
    events = sorted((request.time, _ARRIVES, at) for at, request in enumerate(requests))
    start = events[0][0]
    layers, meter = Layers(network, terms), Meter(terms, network.optical, start)
    actions, rejected = [], []

    def record(time: float) -> None:
        for change in layers.changes:
            meter.signal(change)
            actions.append((time, change))
        layers.changes.clear()

    if strategy.is_heuristic:
        layers.build_mesh(flows.values())
        record(start)
        for meshed in flows.values():
            meter.replace(Usage(), meshed.usage())
    while events:
        time, kind, at = heapq.heappop(events)
        request = requests[at]
        meter.advance(time, layers.ledger)
        if (flow := flows.get((request.source, request.target))) is None:
            rejected.append(request)
            continue
        before = flow.usage()
        if kind == _LEAVES:
            layers.leave(flow, at, request.mbps)
        elif layers.arrive(flow, at, request.mbps):
            heapq.heappush(events, (_end_of(request), _LEAVES, at))
        else:
            rejected.append(request)
        meter.replace(before, flow.usage())
        record(time)
    meter.advance(max(map(_end_of, requests)), layers.ledger)
    wastes = meter.lsp_waste, meter.lightpath_waste
    return Run(strategy, actions, rejected, meter.cost, *wastes, layers.fallbacks)


def _end_of(request: TimedRequest) -> float:
    """Rounded, so that a stay of 0.2 from 0.1 is over at 0.3."""
    return max(request.time, round(request.time + request.duration, 9))
