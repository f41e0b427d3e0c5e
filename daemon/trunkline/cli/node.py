"""`trunkline node`"""

import click

from trunkline.cli.client.options import Remote, now_option, with_remote

_nodes_argument = click.argument("nodes", metavar="NODE...", nargs=-1, required=True)


@click.group()
def node() -> None:
    """Tell the daemon that nodes are down or up."""


@node.command()
@_nodes_argument
@with_remote
def down(remote: Remote, nodes: tuple[str, ...]) -> None:
    """Plan without any link of these nodes.

    Traffic from and to them is unplaced.
    """
    remote.decide("POST", "nodes/down", {"nodes": nodes})


@node.command()
@_nodes_argument
@now_option
@with_remote
def up(remote: Remote, nodes: tuple[str, ...], now: bool) -> None:
    """Plan with these nodes again, after the hold-down."""
    remote.decide("POST", "nodes/up", {"nodes": nodes, "now": now})
