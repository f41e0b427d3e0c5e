"""`trunkline forecast`"""

from pathlib import Path

import click

from trunkline.cli.options import (
    FILE,
    STANDARD_OUTPUT,
    csv_output_option,
    default_capacity_option,
    policy_option,
)
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell
from trunkline.model.wording import counted


def _percentile(ctx: click.Context, param: click.Parameter, text: str) -> float:
    try:
        if 0 <= (number := float(text.removesuffix("%"))) <= 100:
            return number
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is not a number from 0 to 100")


@click.command()
@click.argument("network", type=FILE)
@click.argument("series", type=FILE)
@click.option(
    "--demands",
    type=FILE,
    metavar="FILE",
    help="Keep their limits, and their figures where the series has too few samples.",
)
@policy_option
@click.option(
    "--percentile",
    default="95",
    metavar="P",
    callback=_percentile,
    show_default=True,
    help="From 0 to 100, which is the peak.",
)
@default_capacity_option
@csv_output_option
def forecast(
    network: Path,
    series: Path,
    demands: Path | None,
    policies: tuple[str, ...],
    percentile: float,
    default_capacity: float | None,
    output: Path,
) -> None:
    """Make demands from a traffic series.

    A trunk's demand in each of the policy's periods is a percentile of its samples in that period.
    """
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.formats.demands_csv import demands_csv_bytes
    from trunkline.model.forecast import FEWEST_SAMPLES, forecast_from_traffic
    from trunkline.model.units import format_bandwidth
    from trunkline.replay.inputs import read_inputs
    from trunkline.sources import Sources

    sources = Sources(network, demands, policies, default_capacity)
    check_writable(output, [series, *sources.files()])
    inputs = read_inputs(sources, series, tell)
    result = forecast_from_traffic(
        inputs.network, inputs.demands, inputs.calendar, inputs.traffic, percentile
    )
    report = tell if output == STANDARD_OUTPUT or is_standard_output(output) else show
    with cleaning_up_on_signals():
        write_atomically(output, [demands_csv_bytes(inputs.network, result)])
    sampled = inputs.traffic.periods(inputs.calendar)
    timed = dict.fromkeys(stretch.period for stretch in inputs.calendar.week)
    for period in timed:
        trunks, samples = result.trunks_in(period), sampled.count(period)
        total = format_bandwidth(float(trunks.bandwidth_mbps.sum()))
        basis = f"percentile {percentile:g} of {counted(samples, 'sample')}"
        if samples < FEWEST_SAMPLES and demands is not None:
            basis = f"as configured, since {FEWEST_SAMPLES} samples are needed and it has {samples}"
        elif not samples:
            basis = f"percentile {percentile:g} of the whole series, since it has no sample"
        heading = f"Period {period}" if result.periods else "Forecast"
        report(f"{heading}: {counted(len(trunks), 'trunk')}, {total}, {basis}.")
    folded = {period.casefold() for period in timed}
    for name in (one.name for one in result.periods if one.name.casefold() not in folded):
        report(f"Period {name}: as configured, since no policy says when it is; give one with -p.")
