"""`trunkline status`"""

import click

from trunkline.cli.client.options import Remote, with_remote


@click.command()
@with_remote
def status(remote: Remote) -> None:
    """Show what is in force and what needs attention."""
    from trunkline.cli.client.status_text import status_lines

    answer = remote.call("GET", "status")
    remote.show(answer, *status_lines(answer))
