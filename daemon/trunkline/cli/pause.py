"""`trunkline pause`"""

import click

from trunkline.cli.client.options import Remote, with_remote


@click.command()
@with_remote
def pause(remote: Remote) -> None:
    """Stop all changes until resumed.

    Runs go on, but their plans wait, and the configuration does not switch at a boundary.
    """
    remote.decide("POST", "pause")
