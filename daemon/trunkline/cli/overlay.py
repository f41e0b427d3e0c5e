"""`trunkline overlay`"""

import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trunkline.cli import exit_status
from trunkline.cli.options import (
    FILE,
    Quantity,
    default_capacity_option,
    output_option,
    policy_option,
)
from trunkline.cli.overlay_options import checked_rate, parsed_costs
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell
from trunkline.model.setup_costs import SetupRates, Strategy
from trunkline.model.timed_requests import (
    LARGEST_MBPS,
    MAX_REQUESTS,
    SMALLEST_MBPS,
    poisson_requests,
)

if TYPE_CHECKING:
    from trunkline.model.network import Network


@click.command()
@click.argument("network", type=FILE)
@click.argument("events", type=FILE, required=False)
@click.option(
    "--strategy",
    type=click.Choice([*map(str, Strategy), "all"], case_sensitive=False),
    help="[default: the policy's Set LspSetup, or all]",
)
@click.option(
    "--arrival-rate",
    type=float,
    required=True,
    callback=checked_rate,
    help="Requests per second, for each pair of routers.",
)
@click.option(
    "--departure-rate",
    type=float,
    required=True,
    callback=checked_rate,
    help="One over a request's mean duration in seconds.",
)
@click.option(
    "--discount",
    type=float,
    callback=checked_rate,
    help="Per second.  [default: the policy's Set DiscountRate, or 0.001]",
)
@click.option(
    "--cost",
    "given_costs",
    multiple=True,
    metavar="NAME=NUMBER",
    callback=parsed_costs,
    help="A coefficient, such as c_cap=0.01. Overrides the policy's. May repeat.",
)
@policy_option
@click.option(
    "--requests",
    "count",
    type=click.IntRange(1, MAX_REQUESTS),
    help="Without EVENTS: how many to generate.  [default: 5000]",
)
@click.option(
    "--bandwidth", type=Quantity("bandwidth"), help="Without EVENTS: of each.  [default: 10M]"
)
@click.option(
    "--pair",
    "pairs",
    nargs=2,
    multiple=True,
    metavar="FROM TO",
    help="Without EVENTS: who asks. May repeat.  [default: every pair]",
)
@click.option("--seed", type=click.IntRange(0), help="Without EVENTS.  [default: 0]")
@default_capacity_option
@output_option("Write the actions and costs as JSON")
def overlay(
    network: Path,
    events: Path | None,
    strategy: str | None,
    arrival_rate: float,
    departure_rate: float,
    discount: float | None,
    given_costs: dict[str, float],
    policies: tuple[str, ...],
    count: int | None,
    bandwidth: float | None,
    pairs: tuple[tuple[str, str], ...],
    seed: int | None,
    default_capacity: float | None,
    output: Path | None,
) -> None:
    """Try strategies for setting up LSPs and lightpaths.

    EVENTS has the columns time,from,to,bandwidth,duration, in seconds. Without it, Poisson traffic
    is generated at the given rates. Exits 3 if a request is rejected; the result is written all
    the same.
    """
    if events is not None and (count or bandwidth or pairs or seed is not None):
        raise click.UsageError("--requests, --bandwidth, --pair and --seed do not go with EVENTS.")
    if bandwidth is not None and not SMALLEST_MBPS <= bandwidth <= LARGEST_MBPS:
        raise click.UsageError("--bandwidth takes 1 kbit/s to 1 Tbit/s.")
    started = time.monotonic()
    from dataclasses import replace

    from trunkline.cli.overlay_report import as_json, summary
    from trunkline.control.setup.simulation import simulate
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.formats.events_csv import read_events
    from trunkline.formats.inputs import read_network
    from trunkline.policy.consumers.lsp_setup import lsp_setup_of
    from trunkline.repository import load_policy
    from trunkline.repository.files import no_rules_note
    from trunkline.sources import Sources

    if output is not None:
        check_writable(output, list(Sources(network, events, policies, default_capacity).files()))
    graph = read_network(network, default_capacity_mbps=default_capacity, notes=tell)
    policy = load_policy(policies, tell)
    if policies and not policy.rules:
        tell(no_rules_note(policies))
    setup = lsp_setup_of(policy)
    costs = replace(setup.costs, **given_costs)
    rates = SetupRates(arrival_rate, departure_rate, discount or setup.discount)
    if events is None:
        ends = _ends(graph, pairs)
        requests = poisson_requests(
            len(graph.nodes), ends, rates, bandwidth or 10.0, count or 5000, seed or 0
        )
    else:
        requests = read_events(events, graph, tell)

    chosen = strategy or setup.strategy or "all"
    strategies = list(Strategy) if chosen == "all" else [Strategy(chosen)]
    runs = [simulate(graph, requests, one, costs, rates) for one in strategies]
    print_summary = tell if output is not None and is_standard_output(output) else show
    if output is not None:
        with cleaning_up_on_signals():
            write_atomically(output, [as_json(graph, runs)])
    print_summary(*summary(graph, len(requests), runs))
    written = "" if output is None else f" and wrote {output}"
    tell(f"Simulated{written} in {time.monotonic() - started:.2f} s.")
    if any(run.rejected for run in runs):
        raise click.exceptions.Exit(exit_status.INCOMPLETE)


def _ends(network: "Network", pairs: tuple[tuple[str, str], ...]) -> list[tuple[int, int]]:
    from trunkline.formats.names import NodeFinder

    find = NodeFinder(network.node_index, "add it to the network")
    try:
        ends = list(dict.fromkeys((find(source), find(target)) for source, target in pairs))
    except ValueError as error:
        raise click.UsageError(f"--pair: {error}") from None
    if len(network.nodes) < 2 or any(source == target for source, target in ends):
        raise click.UsageError("A request needs two different nodes.")
    return ends
