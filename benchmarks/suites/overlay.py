"""Set-up: the paper's six strategies on the same Poisson traffic."""

from statistics import fmean

from benchmarks import booking_traces
from benchmarks.context import Context
from benchmarks.report import Check, Report, Target
from trunkline.control.setup.fibre_paths import fibre_paths
from trunkline.control.setup.simulation import Run, simulate
from trunkline.model.network import Link, Network, Optical
from trunkline.model.setup_costs import SetupCosts, SetupRates, Strategy
from trunkline.model.timed_requests import poisson_requests

_SEEDS = 10
_REQUESTS = 1000
_MBPS = 500.0
_RATES = SetupRates(arrival=0.01, departure=0.001, discount=0.0005)
_OPTICAL = Optical(40, 10_000.0)
_COSTS = {
    "Paper's": SetupCosts(),
    "Scaled": SetupCosts(c_cap=0.01, c_s=25_000, c_a=25_000, c_y=25_000, c_x=25_000),
}
_PROPOSED = [strategy for strategy in Strategy if not strategy.is_heuristic]


def _network() -> Network:
    nsfnet = booking_traces.nsfnet().network
    links = (Link(x.id, x.source, x.target, _OPTICAL.capacity_mbps, 1.0) for x in nsfnet.links)
    return Network(nsfnet.nodes, tuple(links), _OPTICAL)


def _pairs(network: Network) -> list[tuple[int, int]]:
    """As in the paper, few sources send to several distant nodes."""
    nodes = range(len(network.nodes))
    paths = fibre_paths(network, [(a, b) for a in (0, 1) for b in nodes if a != b])
    distant = [ends for ends in sorted(paths) if len(paths[ends]) > 1]
    return [pair for source in (0, 1) for pair in [x for x in distant if x[0] == source][-4:]]


def _row(name: str, runs: list[Run], optimal: list[Run]) -> tuple[str, ...]:
    ratios = [one.cost.total / best.cost.total for one, best in zip(runs, optimal, strict=True)]
    counts = (
        [one.lsp_modifications for one in runs],
        [one.lightpath_modifications for one in runs],
        [one.lsp_waste.mean_mbps / 1000 for one in runs],
        [one.lightpath_waste.mean_mbps / 1000 for one in runs],
        [len(one.rejected) for one in runs],
    )
    return (
        name,
        f"`{runs[0].strategy}`",
        f"{_mean_cost(runs) / 1e6:,.1f}",
        f"{fmean(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})",
        *(f"{fmean(values):,.1f}" for values in counts),
    )


def _mean_cost(runs: list[Run]) -> float:
    return fmean(one.cost.total for one in runs)


def _ranking(name: str, runs: dict[Strategy, list[Run]]) -> Target:
    order = sorted(Strategy, key=lambda strategy: _mean_cost(runs[strategy]))
    return Target(
        f"{name} coefficients: the paper's three policies cost less than its heuristics",
        ", ".join(order),
        set(order[:3]) == set(_PROPOSED),
    )


def run(context: Context) -> Report:
    network = _network()
    pairs = _pairs(network)
    traces = [
        poisson_requests(len(network.nodes), pairs, _RATES, _MBPS, _REQUESTS, seed)
        for seed in range(_SEEDS)
    ]
    rows, targets, fallbacks = [], [], 0
    for name, costs in _COSTS.items():
        runs = {x: [simulate(network, one, x, costs, _RATES) for one in traces] for x in Strategy}
        rows += [_row(name, runs[strategy], runs[Strategy.OPTIMAL]) for strategy in Strategy]
        targets.append(_ranking(name, runs))
        fallbacks += sum(one.fallbacks for one in runs[Strategy.OPTIMAL])
    return Report(
        f"Means over {_SEEDS} seeds of {_REQUESTS:,} Poisson requests of 500 Mbit/s, between eight "
        "pairs of the 14-node NSFNET that are two or three hops apart. Links and lightpaths have "
        "10 Gbit/s, and fibres 40 wavelengths. Each pair starts empty and asks every 100 s, a "
        "request stays for 1,000 s, and the discount rate is 0.0005 a second. The scaled "
        "coefficients have c_cap = 0.01, so that a lightpath can pay, and 10,000 times the "
        "signalling costs, so that a change is worth weighing. Cost is discounted, in millions. "
        "The ratio to `optimal` has its range over the seeds. Waste is the mean in Gbit/s.",
        (
            "Coefficients",
            "Strategy",
            "Cost",
            "Against `optimal`",
            "LSP changes",
            "Lightpath changes",
            "LSP waste",
            "Lightpath waste",
            "Rejections",
        ),
        rows,
        [*targets, Check("`optimal` never falls back", f"{fallbacks} times", not fallbacks)],
    )
