"""`trunkline lightpath`"""

import click

from trunkline.cli.client.options import Remote, with_remote

_ID = click.argument("number", metavar="ID", type=click.IntRange(min=1))


@click.group()
def lightpath() -> None:
    """Answer the daemon's requests to the optical layer."""


@lightpath.command("list")
@with_remote
def list_lightpaths(remote: Remote) -> None:
    """List the lightpaths, oldest first."""
    from trunkline.cli.client.on_demand_text import lightpath_overview

    answer = remote.every("lightpaths")
    remote.show(answer, *lightpath_overview(answer["items"]))


@lightpath.command()
@_ID
@click.option("--teardown", is_flag=True, help="Say instead that it has been torn down.")
@with_remote
def confirm(remote: Remote, number: int, teardown: bool) -> None:
    """Say that a lightpath is set up, and may carry traffic."""
    _answer(remote, f"{number}/confirm", {"action": "teardown" if teardown else "setup"})


@lightpath.command()
@_ID
@click.option("--reason", metavar="TEXT", help="For the decision log.")
@with_remote
def refuse(remote: Remote, number: int, reason: str | None) -> None:
    """Say that a lightpath will not be set up."""
    _answer(remote, f"{number}/refuse", {"reason": reason})


def _answer(remote: Remote, path: str, body: object) -> None:
    answer = remote.call("POST", f"lightpaths/{path}", body)
    remote.show(answer, *([one["text"] for one in answer["decisions"]] or ["Nothing has changed."]))
