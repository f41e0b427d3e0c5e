"""`trunkline plan`"""

import time
from pathlib import Path

import click

from trunkline.cli import exit_status
from trunkline.cli.options import (
    FILE,
    dash_as_standard_output,
    default_capacity_option,
    distinct_outputs,
    fail_option,
    output_option,
    policy_option,
)
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell


@click.command()
@click.argument("network", type=FILE)
@click.argument("demands", type=FILE, required=False)
@policy_option
@fail_option
@click.option(
    "--from-plan",
    type=FILE,
    metavar="FILE",
    help="Start from this plan, and move as few trunks as the tolerance allows.",
)
@default_capacity_option
@output_option("Write the whole plan as JSON")
@click.option(
    "--html",
    type=FILE,
    metavar="FILE",
    callback=dash_as_standard_output,
    help="Write the map and the summary as one web page.",
)
def plan(
    network: Path,
    demands: Path | None,
    policies: tuple[str, ...],
    failed_links: tuple[str, ...],
    from_plan: Path | None,
    default_capacity: float | None,
    output: Path | None,
    html: Path | None,
) -> None:
    """Place demands on a network, under policy.

    Leave DEMANDS out when the network file holds them. Exits 3 if demand is left unplaced or a
    rule fails; the plan is written all the same.
    """
    started = time.monotonic()
    from trunkline.cli.solving import solve
    from trunkline.cli.summary import summary_lines
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.formats.plan_file import write_plan
    from trunkline.sources import Sources

    sources = Sources(network, demands, policies, default_capacity)
    if output is not None:
        check_writable(output, sources.files())
    if html is not None:
        check_writable(html, [*sources.files(), *filter(None, [from_plan])])
    written = distinct_outputs(output, html)
    print_summary = tell if any(map(is_standard_output, written)) else show
    result = solve(sources, failed_links, from_plan)
    if html is not None:
        from trunkline.cli.plan_html.report import html_report

        page = html_report(result, f"Plan for {network.name}")
    with cleaning_up_on_signals():
        if output is not None:
            write_plan(result, output)
        if html is not None:
            write_atomically(html, [page])
    print_summary(*summary_lines(result))
    files = f" and wrote {' and '.join(map(str, written))}" if written else ""
    tell(f"Planned{files} in {time.monotonic() - started:.2f} s.")
    if not result.complete:
        raise click.exceptions.Exit(exit_status.INCOMPLETE)
