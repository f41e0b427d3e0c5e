"""`trunkline size`"""

import math
import time
from pathlib import Path

import click

from trunkline.cli.options import (
    FILE,
    Quantity,
    dash_as_standard_output,
    distinct_outputs,
    output_option,
)
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, table, tell


def _size_or_zero(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    from trunkline.model.units import parse_bandwidth

    try:
        return None if text is None else parse_bandwidth(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@click.argument("series", type=FILE)
@click.option(
    "--method",
    type=click.Choice(["optimal", "window", "receding"]),
    default="optimal",
    show_default=True,
    help="The optimum knows the whole series. The others see --lookahead samples of it.",
)
@click.option("--p", default=0.1, metavar="P", show_default=True, help="The weight of the size.")
@click.option(
    "--q",
    default=0.1,
    metavar="Q",
    show_default=True,
    help="The weight of its distance from demand. More follows demand more closely.",
)
@click.option(
    "--initial",
    metavar="BANDWIDTH",
    callback=_size_or_zero,
    help="Each LSP's size before the series.  [default: its first sample]",
)
@click.option(
    "--available", type=Quantity("bandwidth"), help="The most that one LSP may reserve, such as 1G."
)
@click.option(
    "--lookahead",
    type=click.IntRange(min=0, max=10**9),
    metavar="F",
    help="How many samples after the present one are known.  [default: 5]",
)
@click.option(
    "--max-error",
    type=Quantity("bandwidth"),
    help="Look far enough ahead to keep the window this close to the optimum.",
)
@click.option(
    "--auto-interval",
    type=click.IntRange(min=1, max=10**9),
    default=12,
    metavar="SAMPLES",
    show_default=True,
    help="How often the auto-bandwidth in the comparison resizes.",
)
@output_option("Write every size and cost as JSON")
@click.option(
    "--html",
    type=FILE,
    metavar="FILE",
    callback=dash_as_standard_output,
    help="Draw demand and sizes.",
)
def size(
    series: Path,
    method: str,
    p: float,
    q: float,
    initial: float | None,
    available: float | None,
    lookahead: int | None,
    max_error: float | None,
    auto_interval: int,
    output: Path | None,
    html: Path | None,
) -> None:
    """Size LSPs over a traffic series.

    SERIES has a column `time`, which may just count 0, 1, 2, and one for each LSP's demand. In
    Mbit/s, a sample costs P * size + Q * (demand - size)^2 + (change of size)^2. The result is
    compared with the optimum and with a router's auto-bandwidth.
    """
    started = time.monotonic()
    from trunkline.cli.size_html import html_report
    from trunkline.cli.size_inputs import chosen_lookahead, read_demand
    from trunkline.cli.size_report import FIGURE_COLUMNS, SizeReport
    from trunkline.control.sizing.comparison import Sizing
    from trunkline.control.sizing.weights import Weights
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically

    try:
        weights = Weights(p, q)
    except ValueError as error:
        raise click.UsageError(f"--{error}.") from None
    if lookahead is not None and max_error is not None:
        raise click.UsageError("Give either --lookahead or --max-error.")
    for path in filter(None, (output, html)):
        check_writable(path, [series])
    written = distinct_outputs(output, html)

    demand = read_demand(series)
    before = demand.mbps[0].copy()
    if initial is not None:
        before[:] = initial
    sizing = Sizing(demand.mbps, before, weights, available or math.inf)
    ahead = chosen_lookahead(sizing, method, lookahead, max_error)
    comparison = sizing.compare(method, ahead, auto_interval)
    report = SizeReport(demand, sizing, method, ahead, auto_interval, comparison)
    if ahead is not None and max_error is not None and report.errors.max() > max_error:
        tell("--max-error is exceeded: it is certain only for the window, where no bound binds.")

    contents = {output: report.as_json()} if output else {}
    if html:
        contents[html] = html_report(report, f"LSP sizes for {series.name}")
    print_summary = tell if any(map(is_standard_output, written)) else show
    with cleaning_up_on_signals():
        for path, content in contents.items():
            write_atomically(path, [content])
    print_summary(*report.extent(), "", *table(report.figures(), right=FIGURE_COLUMNS))
    files = f" and wrote {' and '.join(map(str, written))}" if written else ""
    tell(f"Sized{files} in {time.monotonic() - started:.2f} s.")
