"""`trunkline request`"""

import click

from trunkline.cli import exit_status
from trunkline.cli.client.options import Remote, item_path, with_remote
from trunkline.cli.options import Quantity
from trunkline.errors import InputError


@click.group()
def request() -> None:
    """Ask the daemon for bandwidth from now on."""


@request.command()
@click.argument("name")
@click.argument("source", metavar="FROM")
@click.argument("target", metavar="TO")
@click.argument("bandwidth", type=Quantity("bandwidth"))
@click.option("--class", "traffic_class", metavar="CLASS", help="The traffic class. [default: BE]")
@click.option("--duration", metavar="DURATION", help="As 30min or 6h. [default: until released]")
@with_remote
def create(remote: Remote, /, bandwidth: float, **fields: str) -> None:
    """Reserve BANDWIDTH, such as 200M, or say why it does not fit.

    The exit status is 3 if the request is not admitted.
    """
    from trunkline.cli.client.on_demand_text import request_details
    from trunkline.model.units import parse_duration

    try:
        duration_s = parse_duration(fields["duration"]) if fields["duration"] else None
    except ValueError as error:
        raise InputError(f"--duration: {error}") from None
    body = {
        "name": fields["name"],
        "from": fields["source"],
        "to": fields["target"],
        "bandwidth_mbps": bandwidth,
        "class": fields["traffic_class"],
        "duration_s": duration_s,
    }
    answer = remote.seek_admission("POST", "requests", body)
    texts = [one["text"] for one in answer["decisions"]] or ["It is already admitted."]
    remote.show(answer, *texts, *request_details(answer["request"]))
    if answer["request"]["reason"]:
        raise click.exceptions.Exit(exit_status.INCOMPLETE)


@request.command()
@click.argument("name")
@with_remote
def release(remote: Remote, name: str) -> None:
    """Free a request's bandwidth and name."""
    answer = remote.call("DELETE", item_path("requests", name))
    remote.show(answer, *(one["text"] for one in answer["decisions"]))


@request.command()
@click.argument("name")
@with_remote
def show(remote: Remote, name: str) -> None:
    """Show what carries a request."""
    from trunkline.cli.client.on_demand_text import request_details

    answer = remote.call("GET", item_path("requests", name))
    remote.show(answer, *request_details(answer))


@request.command("list")
@with_remote
def list_requests(remote: Remote) -> None:
    """List the requests, oldest first."""
    from trunkline.cli.client.on_demand_text import request_overview

    answer = remote.every("requests")
    remote.show(answer, *request_overview(answer["items"]))
