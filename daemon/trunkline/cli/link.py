"""`trunkline link`"""

import click

from trunkline.cli.client.options import Remote, now_option, with_remote

_links_argument = click.argument("links", metavar="LINK_ID...", nargs=-1, required=True)


@click.group()
def link() -> None:
    """Tell the daemon that links are down or up.

    A LINK_ID is one direction, such as 'London->Paris'. Quote it, or the shell takes the >.
    """


@link.command()
@_links_argument
@with_remote
def down(remote: Remote, links: tuple[str, ...]) -> None:
    """Plan without these links.

    Name both directions for a cut: 'London->Paris' 'Paris->London'.
    """
    remote.decide("POST", "links/down", {"links": links})


@link.command()
@_links_argument
@now_option
@with_remote
def up(remote: Remote, links: tuple[str, ...], now: bool) -> None:
    """Plan with these links again, after the hold-down."""
    remote.decide("POST", "links/up", {"links": links, "now": now})
