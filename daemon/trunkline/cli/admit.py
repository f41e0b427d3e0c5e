"""`trunkline admit`"""

import math
import time
from pathlib import Path

import click

from trunkline.cli import exit_status
from trunkline.cli.options import FILE, default_capacity_option, output_option, policy_option
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell

WEIGHTS = ("residual", "exponential", "hops", "load", "exp-load")


@click.command()
@click.argument("network", type=FILE)
@click.argument("requests", type=FILE)
@click.option(
    "--weight",
    type=click.Choice(WEIGHTS, case_sensitive=False),
    help="The link weight.  [default: the policy's Set Admission, or residual]",
)
@click.option("--peak-only", is_flag=True, help="Reserve each request's peak round the clock.")
@click.option(
    "--demands", type=FILE, metavar="FILE", help="Plan these first, and admit into what is left."
)
@policy_option
@click.option("--offline", is_flag=True, help="Also route all the requests at once, with HiGHS.")
@click.option(
    "--alpha",
    type=click.FloatRange(0, 1),
    help="For --offline: 1 minimizes the highest utilization, and 0 the mean.  [default: 0.5]",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="For each solve of --offline.  [default: 60]",
)
@default_capacity_option
@output_option("Write each request's path or reason as JSON")
def admit(
    network: Path,
    requests: Path,
    weight: str | None,
    peak_only: bool,
    demands: Path | None,
    policies: tuple[str, ...],
    offline: bool,
    alpha: float | None,
    time_limit: float | None,
    default_capacity: float | None,
    output: Path | None,
) -> None:
    """Try a file of bookings by time of day.

    REQUESTS has the columns name,from,to,profile, and a profile reads
    '08:00-18:00 10M; 18:00-08:00 1M'. Each request in turn gets a fixed path or a reason why not.
    Exits 3 if one is refused; the result is written all the same.
    """
    given_numbers = [number for number in (alpha, time_limit) if number is not None]
    if given_numbers and not offline:
        raise click.UsageError("--alpha and --time-limit need --offline.")
    if any(map(math.isnan, given_numbers)):
        raise click.UsageError("--alpha and --time-limit take numbers.")
    started = time.monotonic()
    from trunkline.admission.account import Given
    from trunkline.admission.batch import at_peaks, run_batch, solve_offline, start_of
    from trunkline.cli.admit_report import Report
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.formats.inputs import read_network
    from trunkline.formats.requests_csv import read_requests
    from trunkline.model.admission_rules import Weight
    from trunkline.planning import make_plan
    from trunkline.policy.consumers.admission import AdmissionRules
    from trunkline.repository import load_policy
    from trunkline.repository.files import no_rules_note
    from trunkline.sources import Sources

    sources = Sources(network, demands, policies, default_capacity)
    if output is not None:
        check_writable(output, [requests, *sources.files()])
    if demands is None:
        policy, traffic = load_policy(policies, tell), None
        if policies and not policy.rules:
            tell(no_rules_note(policies))
        graph = read_network(network, default_capacity_mbps=default_capacity, notes=tell)
    else:
        graph, traffic, policy = sources.read(tell)
    rules = AdmissionRules(policy, graph)
    asked = read_requests(requests, graph, rules.calendar.time_zone, tell)
    plan = None if traffic is None else make_plan(graph, traffic, policy, notes=tell)
    if plan and not plan.complete:
        tell(f"{demands}: the plan leaves demand unplaced, or a rule failed; see `trunkline plan`")

    given = Given(graph, rules, start_of(asked, rules.calendar), plan)
    chosen = Weight(weight) if weight else rules.weight
    by_peaks = run_batch(given, at_peaks(asked), chosen, explained=peak_only)
    batch = by_peaks if peak_only else run_batch(given, asked, chosen)
    solved = None
    if offline:
        solved = solve_offline(given, batch, 0.5 if alpha is None else alpha, time_limit or 60.0)
    report = Report(chosen, peak_only, batch, len(by_peaks.admitted), solved)
    print_summary = tell if output is not None and is_standard_output(output) else show
    if output is not None:
        with cleaning_up_on_signals():
            write_atomically(output, [report.as_json()])
    print_summary(*report.lines())
    written = "" if output is None else f" and wrote {output}"
    tell(f"Decided{written} in {time.monotonic() - started:.2f} s.")
    if len(batch.admitted) < len(asked):
        raise click.exceptions.Exit(exit_status.INCOMPLETE)
