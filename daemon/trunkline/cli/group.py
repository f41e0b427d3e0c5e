"""The top-level command: finds each subcommand in its module, and reports its errors."""

from importlib import import_module
from typing import Any

import click

from trunkline import __version__
from trunkline.cli import status
from trunkline.cli.terminal import tell
from trunkline.errors import InputError, nearest

COMMANDS = ("demo", "init", "plan", "gravity", "run")
"""Each is the function of that name in the module of that name."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            command: click.Command = getattr(import_module(f"trunkline.cli.{cmd_name}"), cmd_name)
            return command
        if not ctx.resilient_parsing and (meant := nearest(cmd_name, COMMANDS)):
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {meant!r}?")
        return None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            tell(*str(error).split("\n"))
            ctx.exit(status.BAD_INPUT)
        except BrokenPipeError:
            ctx.exit(status.BROKEN_PIPE)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="%(prog)s %(version)s")
def trunkline() -> None:
    """Policy-driven traffic engineering for MPLS and DiffServ networks.

    Start with `trunkline demo`, or make a site of your own with `trunkline init DIR`.
    """
