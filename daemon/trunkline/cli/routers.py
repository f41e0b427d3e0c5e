"""`trunkline routers`"""

import click

from trunkline.cli.client.options import Remote, with_remote


@click.command()
@with_remote
def routers(remote: Remote) -> None:
    """Show how far each router has what is in force."""
    from trunkline.cli.client.router_text import router_lines

    answer = remote.every("routers")
    remote.show(answer, *router_lines(answer))
