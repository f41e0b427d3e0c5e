"""`trunkline export`"""

import click


@click.command()
def export() -> None:
    """Write a plan as router configuration."""
    raise click.UsageError("No format is available yet.")
