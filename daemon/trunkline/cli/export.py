"""`trunkline export`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from trunkline.cli import exit_status
from trunkline.cli.options import FILE, STANDARD_OUTPUT, default_capacity_option
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import tell
from trunkline.errors import InputError

if TYPE_CHECKING:
    from trunkline.model.network import Network
    from trunkline.routers.export.exporter import Exported
    from trunkline.routers.export.sources import Planned

_SHORTFALLS_TOLD = 20


class _Formats(click.Choice):  # type: ignore[type-arg, unused-ignore]
    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return str(super().convert(value.lower().replace("ios-xr", "iosxr"), param, ctx))


@click.command()
@click.argument("plan", type=FILE)
@click.option(
    "--network",
    type=FILE,
    metavar="FILE",
    required=True,
    help="The plan's network, with the routers' ids and SIDs.",
)
@click.option("--format", "vendor", type=_Formats(["junos", "iosxr", "frr"]), required=True)
@click.option(
    "--path-type",
    type=click.Choice(["sr", "rsvp"]),
    help="SR policies or RSVP-TE LSPs.  [default: sr, or rsvp if the network has no SIDs]",
)
@click.option("--router", "routers", multiple=True, metavar="NAME", help="Only this. May repeat.")
@click.option("--period", metavar="NAME", help="Of the plan.  [default: the one with most demand]")
@click.option("--from-plan", type=FILE, metavar="OLD", help="Write only the changes from OLD.")
@click.option("--from-period", metavar="NAME", help="Of OLD.  [default: as --period]")
@click.option("--from-network", type=FILE, metavar="FILE", help="Of OLD.  [default: as --network]")
@click.option(
    "--max-sid-depth",
    type=click.IntRange(1, 255),
    metavar="N",
    help="The most labels that a router pushes.  [default: junos 5, iosxr 10, frr 16]",
)
@click.option("--no-class-shares", is_flag=True, help="Leave out schedulers and policy maps.")
@default_capacity_option
@click.option(
    "-o",
    "--output",
    metavar="PATH",
    default="-",
    help="A file, or a folder/ for one file per router.  [default: standard output]",
)
def export(
    plan: Path,
    network: Path,
    vendor: str,
    path_type: str | None,
    routers: tuple[str, ...],
    period: str | None,
    from_plan: Path | None,
    from_period: str | None,
    from_network: Path | None,
    max_sid_depth: int | None,
    no_class_shares: bool,
    default_capacity: float | None,
    output: str,
) -> None:
    """Write a plan as router configuration.

    Nothing is sent to any router. Exits 3 if the format cannot express all of the plan, and says
    what is missing, also in a comment.
    """
    from trunkline.routers.export.exporter import DIALECTS, Exporter, Style, has_sids

    dialect = DIALECTS[vendor]
    if path_type == "rsvp" and not dialect.signalled:
        raise click.UsageError(f"{dialect.title} has no RSVP-TE; leave out --path-type.")
    if (from_period or from_network) and not from_plan:
        raise click.UsageError("--from-period and --from-network need --from-plan.")
    new, old = _read(plan, network, period, default_capacity), None
    if from_plan:
        old = _read(from_plan, from_network or network, from_period or period, default_capacity)
    uses_rsvp = path_type == "rsvp" if path_type else not has_sids(new.network)
    depth = max_sid_depth or dialect.max_sid_depth
    style = Style(dialect, uses_rsvp and bool(dialect.signalled), depth, not no_class_shares)
    exporter = Exporter(style, new, old)
    results = {name: exporter.export(name) for name in _chosen(new.network, routers, network)}
    shortfalls = [f"{name}: {text}" for name, one in results.items() for text in one.shortfalls]
    tell_of = shortfalls[:_SHORTFALLS_TOLD]
    if any(x.is_void for x in results.values()) and not any(x.has_lsps for x in results.values()):
        tell(*tell_of)
        raise InputError("no LSP can be written; add what the lines above ask for", str(network))
    inputs = [path for path in (plan, network, from_plan, from_network) if path]
    _write(output, results, new.network, inputs)
    if shortfalls:
        total = f"{len(shortfalls):,} in all. Each has a comment that starts with NOT AS PLANNED."
        tell("The configuration differs from the plan:", *tell_of, total)
        raise click.exceptions.Exit(exit_status.INCOMPLETE)


def _read(file: Path, network_file: Path, period: str | None, capacity: float | None) -> "Planned":
    from trunkline.formats.inputs import read_network
    from trunkline.formats.plan_reader import read_plan
    from trunkline.routers.export.sources import configuration_named, mismatch, planned

    plan = read_plan(file, tell)
    network = read_network(network_file, default_capacity_mbps=capacity, notes=tell)
    if how := mismatch(plan, network):
        mend = "give the one that the plan was made for, or plan again"
        raise InputError(f"this is not the network of {file}: {how}; {mend}", str(network_file))
    configuration = configuration_named(plan, period, str(file))
    if period is None and len(plan.periods) > 1:
        tell(f"{file}: of its {len(plan.periods)} periods, '{configuration.name}' is used")
    return planned(plan, configuration, network)


def _chosen(network: "Network", routers: tuple[str, ...], file: Path) -> list[str]:
    from trunkline.formats.names import NodeFinder

    find = NodeFinder(network.node_index, "leave out --router")
    try:
        chosen = {find(name) for name in routers}
    except ValueError as error:
        raise InputError(f"--router: {error}", str(file)) from None
    chosen = chosen or set(range(len(network.nodes))) - network.lans
    return [network.nodes[index].name for index in sorted(chosen)]


def _write(
    output: str, results: dict[str, "Exported"], network: "Network", inputs: list[Path]
) -> None:
    from trunkline.formats.atomic import check_writable, write_atomically
    from trunkline.model.wording import counted
    from trunkline.routers.export.folder import write_folder

    path = STANDARD_OUTPUT if output == "-" else Path(output)
    texts = {name: one.text for name, one in results.items()}
    with cleaning_up_on_signals():
        if output.endswith("/") or path.is_dir():
            write_folder(path, texts, network.node_index, inputs)
        else:
            check_writable(path, inputs)
            write_atomically(path, ["\n".join(texts.values()).encode()])
    if path != STANDARD_OUTPUT:
        tell(f"Wrote {counted(len(texts), 'router')} to {output}.")
