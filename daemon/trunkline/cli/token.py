"""`trunkline token`"""

import click

from trunkline.cli.client.options import Remote, with_remote
from trunkline.cli.terminal import table, tell


@click.group()
def token() -> None:
    """Create, list and revoke tokens for the API."""


@token.command()
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(["read", "push", "admin"]),
    default="read",
    show_default=True,
    help="A read token changes nothing, and a push token only sends measurements.",
)
@with_remote
def create(remote: Remote, name: str, role: str) -> None:
    """Make a token and print it, this once.

    NAME is its user in the decision log.
    """
    answer = remote.call("POST", "tokens", {"name": name, "role": role})
    remote.show(answer, answer["token"])
    tell(f"Created the {role} token {name}. It cannot be shown again.")


@token.command("list")
@with_remote
def list_tokens(remote: Remote) -> None:
    """Show the tokens' names and roles."""
    from trunkline.cli.client.status_text import local_time

    answer = remote.call("GET", "tokens")
    rows = [(one["name"], one["role"], local_time(one["created_at"])) for one in answer["items"]]
    remote.show(answer, *table([("Name", "Role", "Created"), *rows]))


@token.command()
@click.argument("name")
@with_remote
def revoke(remote: Remote, name: str) -> None:
    """Make a token stop working."""
    from urllib.parse import quote

    remote.decide("DELETE", f"tokens/{quote(name, safe='', errors='replace')}")
