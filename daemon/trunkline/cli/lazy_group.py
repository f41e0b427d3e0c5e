"""A group of commands that imports each one only when it is asked for."""

from importlib import import_module
from typing import Any

import click

from trunkline.errors import nearest


class LazyGroup(click.Group):
    """Each of `names` is the function of that name in the package's module of that name."""

    def __init__(self, *, package: str, names: tuple[str, ...], **options: Any) -> None:
        super().__init__(**options)
        self._package = package
        self._names = names

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._names)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self._names:
            command: click.Command = getattr(import_module(f"{self._package}.{cmd_name}"), cmd_name)
            return command
        if not ctx.resilient_parsing and (meant := nearest(cmd_name, self._names)):
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {meant!r}?")
        return None
