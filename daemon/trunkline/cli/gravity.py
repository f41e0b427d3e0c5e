"""`trunkline gravity`"""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trunkline.cli.options import (
    FILE,
    STANDARD_OUTPUT,
    Quantity,
    csv_output_option,
    default_capacity_option,
)
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell
from trunkline.errors import InputError
from trunkline.model.wording import counted

if TYPE_CHECKING:
    from trunkline.model.demands import Demands
    from trunkline.model.network import Network

_DEFAULT_UTILIZATION = 0.9
_TRIAL_TOTAL_MBPS = 1e6


def _class_shares(
    ctx: click.Context, param: click.Parameter, values: tuple[str, ...]
) -> dict[str, float]:
    from trunkline.model.classes import DEFAULT_CLASS, MAX_CLASSES, canonical_class

    shares: dict[str, float] = {}
    for value in values:
        written, _, percent = value.rpartition("=")
        name = canonical_class(written)
        if not name or not name.isprintable():
            raise click.BadParameter(f"{value!r} names no class; write it like EF=10%")
        if name in shares:
            raise click.BadParameter(f"{name} is given twice")
        shares[name] = Quantity("percent").convert(percent, param, ctx)
    given = math.fsum(shares.values())
    if not math.isclose(given, 1):
        if given > 1 or DEFAULT_CLASS in shares:
            raise click.BadParameter(f"the shares add up to {given * 100:g}%, not 100%")
        shares[DEFAULT_CLASS] = 1 - given
    if len(shares) > MAX_CLASSES:
        raise click.BadParameter(f"there can be at most {MAX_CLASSES} classes")
    return shares


@click.command()
@click.argument("network_file", metavar="NETWORK", type=FILE)
@click.option("--total", type=Quantity("bandwidth"), help="The sum of all demands, such as 400G.")
@click.option(
    "--utilization",
    type=Quantity("percent"),
    help="Without --total: how full shortest-path routing makes the busiest link.  "
    f"[default: {_DEFAULT_UTILIZATION:.0%}]",
)
@click.option(
    "--share",
    "shares",
    multiple=True,
    metavar="CLASS=PERCENT",
    callback=_class_shares,
    help="A class's share of each demand, such as EF=10%. May repeat; the rest is BE.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Another seed gives other demands.",
    show_default=True,
)
@default_capacity_option
@csv_output_option
def gravity(
    network_file: Path,
    total: float | None,
    utilization: float | None,
    shares: dict[str, float],
    seed: int,
    default_capacity: float | None,
    output: Path,
) -> None:
    """Generate demands for a network that has none.

    Traffic between two nodes is proportional to the product of their sizes: the gravity model.
    """
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.formats.demands_csv import demands_csv_bytes
    from trunkline.formats.inputs import read_network
    from trunkline.model.gravity import gravity_demands
    from trunkline.model.units import format_bandwidth

    if total is not None and utilization is not None:
        raise click.UsageError("Give --total or --utilization, not both.")
    check_writable(output, [network_file])
    network = read_network(network_file, default_capacity_mbps=default_capacity, notes=tell)

    def generate(total_mbps: float) -> "Demands":
        try:
            return gravity_demands(network, total_mbps=total_mbps, seed=seed, class_shares=shares)
        except ValueError as error:
            raise InputError(str(error), str(network_file)) from None

    if total is None:
        peak = _shortest_path_peak(network, generate(_TRIAL_TOTAL_MBPS))
        total = _TRIAL_TOTAL_MBPS * (utilization or _DEFAULT_UTILIZATION) / peak
    demands = generate(total)
    report = tell if output == STANDARD_OUTPUT or is_standard_output(output) else show
    with cleaning_up_on_signals():
        write_atomically(output, [demands_csv_bytes(network, demands)])
    report(f"Generated {counted(len(demands.rows), 'demand')}, {format_bandwidth(total)} in all.")


def _shortest_path_peak(network: "Network", demands: "Demands") -> float:
    from trunkline.model.shortest_paths import shortest_path_loads

    load = shortest_path_loads(network, demands.rows)
    return float(network.utilizations(load).max())
