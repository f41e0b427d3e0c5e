"""`trunkline book`"""

from collections.abc import Callable
from typing import Any

import click

from trunkline.cli import exit_status
from trunkline.cli.client.options import Remote, item_path, with_remote
from trunkline.errors import InputError

_Command = Callable[..., None]
_OPTIONS = (
    click.option("--class", "class", metavar="CLASS", help="The traffic class. [default: BE]"),
    click.option("--time-zone", metavar="ZONE", help="Of its hours. [default: the policy's]"),
    click.option("--first-date", metavar="DATE", help="Its first day, as 2027-01-10."),
    click.option("--last-date", metavar="DATE", help="Its last day."),
    click.option(
        "--protect", metavar="link|node|srlg|no", help="Reserve a second path that shares none."
    ),
    click.option("--max-delay", metavar="DELAY", help="Of its path, as 20ms."),
)


def _with_options(command: _Command) -> _Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return with_remote(command)


def _with_request(command: _Command) -> _Command:
    command = _with_options(command)
    for name in ("profile", "to", "from", "name"):
        command = click.argument(name)(command)
    return command


@click.group()
def book() -> None:
    """Book bandwidth by time of day in the daemon."""


@book.command()
@_with_request
def create(remote: Remote, **fields: str | None) -> None:
    """Book an LSP, or say why it does not fit.

    PROFILE reads like 'Mon-Fri 08:00-18:00 10M; 18:00-08:00 1M'. TO may list candidates, as
    'Paris|Brussels'. The exit status is 3 if the request is not admitted.
    """
    _ask(remote, "POST", "bookings", fields, "It is already booked.")


@book.command("try")
@_with_request
def try_out(remote: Remote, **fields: str | None) -> None:
    """Say whether a request would fit, without booking it.

    Under a name that is taken, this tries it in place of that booking.
    """
    _ask(remote, "POST", "bookings/try", fields, "It would fit. Nothing has changed.")


@book.command()
@click.argument("name")
@click.option("--from", "from", metavar="NODE", help="The ingress.")
@click.option("--to", metavar="NODE", help="The egress, or candidates.")
@click.option("--profile", metavar="PROFILE", help="The bandwidth by time of day.")
@_with_options
def change(remote: Remote, name: str, **fields: str | None) -> None:
    """Change a booking, or leave it whole if that does not fit.

    What is not given stays. An empty value, as in --last-date '', restores the default.
    """
    _ask(remote, "PATCH", item_path("bookings", name), fields, "Nothing has changed.")


@book.command()
@click.argument("name")
@with_remote
def cancel(remote: Remote, name: str) -> None:
    """Free a booking's bandwidth and name."""
    remote.decide("DELETE", item_path("bookings", name))


@book.command()
@click.argument("name")
@with_remote
def show(remote: Remote, name: str) -> None:
    """Show a booking's path and present bandwidth."""
    from trunkline.cli.client.booking_text import details

    booking = remote.call("GET", item_path("bookings", name))
    remote.show(booking, *details(booking))


@book.command("list")
@with_remote
def list_bookings(remote: Remote) -> None:
    """List the bookings, oldest first."""
    from trunkline.cli.client.booking_text import overview

    answer = remote.every("bookings")
    remote.show(answer, *overview(answer["items"]))


def _ask(
    remote: Remote, method: str, path: str, fields: dict[str, str | None], unchanged: str
) -> None:
    from trunkline.cli.client.booking_text import details

    answer = remote.seek_admission(method, path, _body(fields))
    done = "Booked." if method == "POST" else "Changed."
    remote.show(answer, done if answer["decision"] else unchanged, *details(answer["booking"]))
    if answer["booking"]["reason"]:
        raise click.exceptions.Exit(exit_status.INCOMPLETE)


def _body(fields: dict[str, str | None]) -> dict[str, Any]:
    from trunkline.model.units import parse_delay

    body: dict[str, Any] = {key: text or None for key, text in fields.items() if text is not None}
    if body.get("to"):
        body["to"] = body["to"].split("|")
    if "max_delay" in body:
        delay = body.pop("max_delay")
        try:
            body["max_delay_ms"] = delay and parse_delay(delay)
        except ValueError as error:
            raise InputError(f"--max-delay: {error}") from None
    return body
