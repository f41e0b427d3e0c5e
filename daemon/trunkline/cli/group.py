"""The top-level command: finds each subcommand in its module, and reports its errors."""

from typing import Any

import click

from trunkline import __version__
from trunkline.cli import exit_status
from trunkline.cli.lazy_group import LazyGroup
from trunkline.cli.terminal import tell
from trunkline.errors import InputError

COMMANDS = (
    "demo",
    "init",
    "plan",
    "policy",
    "diff",
    "gravity",
    "forecast",
    "replay",
    "admit",
    "size",
    "overlay",
    "failures",
    "export",
    "run",
    "status",
    "routers",
    "dimension",
    "approve",
    "rollback",
    "pause",
    "resume",
    "link",
    "node",
    "book",
    "request",
    "lightpath",
    "log",
    "token",
    "backup",
)
"""Each is the function of that name in the module of that name."""


class _Commands(LazyGroup):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            tell(*str(error).split("\n"))
            ctx.exit(exit_status.BAD_INPUT)
        except BrokenPipeError:
            ctx.exit(exit_status.BROKEN_PIPE)


@click.group(
    cls=_Commands,
    package="trunkline.cli",
    names=COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def trunkline() -> None:
    """Policy-driven traffic engineering for MPLS and DiffServ networks.

    Start with `trunkline demo`, or make a site of your own with `trunkline init DIR`.
    """
