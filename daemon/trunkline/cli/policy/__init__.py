"""`trunkline policy`: the tools for authors and administrators of rules."""

import click

from trunkline.cli.lazy_group import LazyGroup

COMMANDS = (
    "check",
    "fmt",
    "test",
    "explain",
    "apply",
    "list",
    "show",
    "remove",
    "enable",
    "disable",
    "history",
    "rollback",
)
"""Each is the function of that name in the module of that name."""


@click.group(cls=LazyGroup, package=__name__, names=COMMANDS)
def policy() -> None:
    """Check, test and explain policies, and manage stored rules."""
