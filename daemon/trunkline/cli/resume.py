"""`trunkline resume`"""

import click

from trunkline.cli.client.options import Remote, with_remote


@click.command()
@with_remote
def resume(remote: Remote) -> None:
    """End a pause, or the hold after a rollback."""
    remote.decide("POST", "resume")
