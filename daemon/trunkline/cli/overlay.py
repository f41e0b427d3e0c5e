"""`trunkline overlay`"""

import click


@click.command()
def overlay() -> None:
    """Decide when LSPs and lightpaths are worth setting up."""
