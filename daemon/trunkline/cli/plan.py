"""`trunkline plan`"""

import time
from pathlib import Path

import click

from trunkline.cli import exit_status
from trunkline.cli.options import (
    FILE,
    default_capacity_option,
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
def plan(
    network: Path,
    demands: Path | None,
    policies: tuple[str, ...],
    failed_links: tuple[str, ...],
    from_plan: Path | None,
    default_capacity: float | None,
    output: Path | None,
) -> None:
    """Place demands on a network, under policy.

    Leave DEMANDS out when the network file holds them. Exits 3 if demand is left unplaced or a
    rule fails; the plan is written all the same.
    """
    started = time.monotonic()
    from trunkline.cli.solving import solve
    from trunkline.cli.summary import summary_lines
    from trunkline.formats.atomic import check_writable, is_standard_output
    from trunkline.formats.plan_file import write_plan
    from trunkline.sources import Sources

    sources = Sources(network, demands, policies, default_capacity)
    if output is not None:
        check_writable(output, sources.files())
    print_summary = tell if output is not None and is_standard_output(output) else show
    result = solve(sources, failed_links, from_plan)
    if output is not None:
        with cleaning_up_on_signals():
            write_plan(result, output)
    print_summary(*summary_lines(result))
    written = "" if output is None else f" and wrote {output}"
    tell(f"Planned{written} in {time.monotonic() - started:.2f} s.")
    if not result.complete:
        raise click.exceptions.Exit(exit_status.INCOMPLETE)
