"""One step of route management on the largest instance, against a cold solve of the same."""

from datetime import UTC, datetime, timedelta

import numpy as np

from benchmarks.context import Context
from benchmarks.instances import INSTANCES
from benchmarks.report import Check, Report, Target, duration
from benchmarks.solving import MIN_MAX, time_solver
from benchmarks.timing import Timed, describe_repeats, median_of, median_time, once
from trunkline.control.actions import Action
from trunkline.control.reactor import Reactor
from trunkline.model.arrays import Floats
from trunkline.model.demands import Demands
from trunkline.model.directives import DEFAULT_MAX_PATHS
from trunkline.model.lsp_tables import crossing
from trunkline.model.measurements import Measurements
from trunkline.model.plan import PeriodPlan
from trunkline.model.routing import Routing
from trunkline.planning import make_plan
from trunkline.policy import parse_policy
from trunkline.policy.compiler import for_network
from trunkline.policy.consumers.reactions import compile_reactions

INSTANCE = "rf1239"
POLICY = "Set Objective MinMax\nIf linkLoad > 0% then Rebalance"
SURGING_LINKS = (1, 5, 20)
SURGE = 0.95
MOST_OF_A_SOLVE = 0.2

_START = datetime(2027, 1, 4, tzinfo=UTC)
_HEADER = (
    "Surging links",
    "Peak before",
    "Peak after",
    "Trunks moved",
    "Step",
    "Cold solve",
    "Ratio",
)


def run(context: Context) -> Report:
    network, forecast = INSTANCES[INSTANCE].read(context.data)
    policy = for_network(parse_policy(POLICY, "benchmark"), network)
    planned = median_time(lambda: make_plan(network, Demands.always(forecast), policy), 1)
    (plan,) = planned.result.periods
    trunks, reactor = plan.trunks, Reactor(network)
    reactor.install(network, plan, compile_reactions(policy, network, plan), _START)

    def measure(its: Reactor, rates: Floats, minutes: int) -> Measurements:
        loads = its.routing.class_loads(rates, trunks.traffic_class, its.allocation.shape)
        time = _START + timedelta(minutes=minutes)
        since = np.full(len(network.links), time.timestamp() - 300)
        return Measurements(time, loads.sum(axis=0), loads, rates, rates < 0, since)

    def peak(its: Reactor, rates: Floats) -> float:
        return float((measure(its, rates, 0).link_mbps / network.capacities).max())

    reactor.observe(measure(reactor, trunks.bandwidth_mbps, 5))
    rows, slowest, lowered = [], 0.0, 0
    for count in SURGING_LINKS:
        rates = _surge(plan, network.capacities, count)

        def step(rates: Floats = rates) -> Timed[tuple[Reactor, list[Action]]]:
            trial, measured = reactor.copy(), measure(reactor, rates, 10)
            return once(lambda: (trial, trial.step(measured)))

        # Timed next to each step, so that other work on the machine slows both alike.
        solve = time_solver(network, forecast, MIN_MAX, DEFAULT_MAX_PATHS, context.repeats).seconds
        timed = median_of(step, context.repeats)
        before, after = peak(reactor, rates), peak(timed.result[0], rates)
        changes = sum(action.changes for action in timed.result[1])
        slowest, lowered = max(slowest, timed.seconds / solve), lowered + (after < before)
        figures = (f"{before:.3f}", f"{after:.3f}", str(changes), duration(timed.seconds))
        rows.append((str(count), *figures, duration(solve), f"{timed.seconds / solve:.1%}"))
    return Report(
        f"On {INSTANCE}, a whole plan with"
        f" {len(plan.alternates):,} alternates takes {duration(planned.seconds)}."
        f" Each step and MinMax solve is {describe_repeats(context.repeats)}.",
        _HEADER,
        rows,
        [
            Target(
                "A step takes at most a fifth of a cold solve",
                f"{slowest:.1%} at worst",
                slowest <= MOST_OF_A_SOLVE,
            ),
            Check(
                "Each step lowers the peak",
                f"{lowered} of {len(SURGING_LINKS)}",
                lowered == len(SURGING_LINKS),
            ),
        ],
    )


def _surge(plan: PeriodPlan, capacity: Floats, count: int) -> Floats:
    """The trunks on each of the busiest links grow until it is at SURGE, or nearly.

    The very busiest link and its trunks are left alone, since they have no other way.
    """
    links, trunks, lsps = np.arange(len(capacity)), len(plan.trunks), plan.lsps
    busiest, *others = np.argsort(-plan.links.load / capacity, kind="stable")[: count + 1]
    rates, free = plan.trunks.bandwidth_mbps.copy(), ~crossing(lsps, links == busiest, trunks)
    routing, shape = Routing.planned(plan), plan.links.class_load.shape
    for link in others:
        growing = free & crossing(lsps, links == link, trunks)
        load, own = (
            routing.class_loads(mbps, plan.trunks.traffic_class, shape).sum(axis=0)
            for mbps in (rates, rates * growing)
        )
        if growing.any():
            rates[growing] *= 1 + max(((SURGE * capacity - load)[own > 0] / own[own > 0]).min(), 0)
    return rates
