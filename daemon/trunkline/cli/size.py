"""`trunkline size`"""

import click


@click.command()
def size() -> None:
    """Size LSPs over a traffic series."""
    raise click.UsageError("not available yet")
