"""`trunkline replay`"""

import sys
import time
from pathlib import Path

import click

from trunkline.cli.options import (
    FILE,
    dash_as_standard_output,
    default_capacity_option,
    distinct_outputs,
    output_option,
    policy_option,
)
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, table, tell


@click.command()
@click.argument("network", type=FILE)
@click.argument("series", type=FILE)
@click.option(
    "--demands", type=FILE, metavar="FILE", help="For the first plan.  [default: the first sample]"
)
@policy_option
@click.option(
    "--fail",
    "failures",
    multiple=True,
    metavar="'LINK [from TIME] [for DURATION]'",
    help="Take a link down, as in 'London-Paris from 2027-01-04T10:00 for 2h'. May repeat.",
)
@click.option(
    "--no-optimum", is_flag=True, help="Do not solve each sample, which is slow on a large network."
)
@default_capacity_option
@output_option("Write every sample and decision as JSON")
@click.option(
    "--html",
    type=FILE,
    metavar="FILE",
    callback=dash_as_standard_output,
    help="Write a report with charts.",
)
def replay(
    network: Path,
    series: Path,
    demands: Path | None,
    policies: tuple[str, ...],
    failures: tuple[str, ...],
    no_optimum: bool,
    default_capacity: float | None,
    output: Path | None,
    html: Path | None,
) -> None:
    """Try a policy on past traffic.

    Each sample of SERIES is routed with what was decided before it, and compared with shortest
    paths and with the best routing of that sample.
    """
    started = time.monotonic()
    from trunkline.cli.progress_line import ProgressLine
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.replay.failures import parse_failure
    from trunkline.replay.inputs import read_inputs
    from trunkline.replay.overview import activity, comparison, extent
    from trunkline.replay.report import html_report
    from trunkline.sources import Sources

    sources = Sources(network, demands, policies, default_capacity)
    for path in filter(None, (output, html)):
        check_writable(path, [series, *sources.files()])
    written = distinct_outputs(output, html)
    inputs = read_inputs(sources, series, tell)
    timeline, zone = inputs.traffic.timeline, inputs.calendar.zone
    failed = [parse_failure(text, inputs.network, timeline, zone) for text in failures]

    # Only now, so that bad input is refused before numba is even loaded.
    from trunkline.replay.running import run_replay

    with ProgressLine(sys.stderr) as progress:
        result = run_replay(
            inputs, failed, with_optimum=not no_optimum, on_progress=progress.update, notes=tell
        )
    print_summary = tell if any(map(is_standard_output, written)) else show
    with cleaning_up_on_signals():
        if output is not None:
            write_atomically(output, [result.as_json()])
        if html is not None:
            write_atomically(html, [html_report(result, f"Replay of {series.name}")])
    figures = table(comparison(result), right=(1, 2, 3))
    print_summary(extent(result), "", *figures, "", *activity(result))
    files = f" and wrote {' and '.join(map(str, written))}" if written else ""
    tell(f"Replayed{files} in {time.monotonic() - started:.2f} s.")
