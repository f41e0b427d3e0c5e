"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

import click

if TYPE_CHECKING:
    from trunkline.service.listen import Address

_Command = TypeVar("_Command", bound=Callable[..., None])

STANDARD_OUTPUT = Path("/dev/stdout")

FILE = click.Path(path_type=Path, readable=False)
"""Unchecked, because the readers and writers explain a bad path better."""


# ParamType cannot be subscripted in click 8.2.
class Quantity(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A bandwidth or a percentage above zero."""

    def __init__(self, name: Literal["bandwidth", "percent"]) -> None:
        self.name = name

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        from trunkline.model.units import parse_bandwidth, parse_fraction

        try:
            number = parse_bandwidth(value) if self.name == "bandwidth" else parse_fraction(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)
        if number == 0:
            self.fail(f"{value!r} is zero; give more than that", param, ctx)
        return number


def dash_as_standard_output(
    ctx: click.Context, param: click.Parameter, path: Path | None
) -> Path | None:
    return STANDARD_OUTPUT if path == Path("-") else path


def distinct_outputs(output: Path | None, html: Path | None) -> list[Path]:
    """Those of -o and --html that are given."""
    written = [path for path in (output, html) if path is not None]
    if len({path.resolve() for path in written}) < len(written):
        raise click.UsageError("Give -o and --html different files.")
    return written


def listen_address(text: str | None) -> "Address | None":
    from trunkline.service.listen import parse_listen

    try:
        return None if text is None else parse_listen(text)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--listen") from None


def output_option(what: str) -> Callable[[_Command], _Command]:
    return click.option(
        "-o",
        "--output",
        type=FILE,
        metavar="FILE",
        callback=dash_as_standard_output,
        help=f"{what}; - is standard output.",
    )


csv_output_option = click.option(
    "-o",
    "--output",
    type=FILE,
    metavar="FILE",
    default="-",
    callback=dash_as_standard_output,
    help="The CSV file to write.  [default: standard output]",
)

default_capacity_option = click.option(
    "--default-capacity",
    type=Quantity("bandwidth"),
    help="The capacity of links for which the network gives none, such as 10G.",
)

policy_option = click.option(
    "-p",
    "--policy",
    "policies",
    multiple=True,
    metavar="PATH",
    help="A policy file, a folder of *.policy files or an LDAP URL. May repeat.",
)

fail_option = click.option(
    "--fail",
    "failed_links",
    multiple=True,
    metavar="LINK_ID",
    help="Plan without one direction of a link, such as 'London->Paris'. May repeat.",
)
