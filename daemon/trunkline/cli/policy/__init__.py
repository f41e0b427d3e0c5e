"""`trunkline policy`: the tools for authors of rules."""

import click

from trunkline.cli.lazy_group import LazyGroup

COMMANDS = ("check", "fmt", "test", "explain")
"""Each is the function of that name in the module of that name."""


@click.group(cls=LazyGroup, package=__name__, names=COMMANDS)
def policy() -> None:
    """Check, format, test and explain policies."""
