"""What the commands on stored rules share."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from trunkline.cli import exit_status
from trunkline.cli.terminal import show, tell

if TYPE_CHECKING:
    from trunkline.policy.diagnostics import Diagnostic
    from trunkline.repository.store import Repository, Snapshot


def _opened(ctx: click.Context, param: click.Parameter, location: str) -> "Repository":
    from trunkline.repository import open_repositories

    return open_repositories([location])[0]


repository_option = click.option(
    "--repository",
    "store",
    required=True,
    envvar="TRUNKLINE_REPOSITORY",
    show_envvar=True,
    metavar="LOCATION",
    callback=_opened,
    help="A folder, or ldap[s]://HOST:PORT/BASE_DN.",
)

names_argument = click.argument("names", metavar="NAME...", nargs=-1, required=True)

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def show_json(**fields: object) -> None:
    show(*json.dumps({"format": 1, **fields}, indent=2).split("\n"))


def finding_lines(findings: "Sequence[Diagnostic]") -> list[str]:
    from trunkline.cli.policy.findings import diagnostic_lines

    return [line for one in findings for line in diagnostic_lines(one)]


def read_with_notes(store: "Repository") -> "Snapshot":
    snapshot = store.read()
    for note in snapshot.notes:
        tell(note)
    return snapshot


def exit_on_faults(snapshot: "Snapshot") -> None:
    """After printing what could be read, so that it is not taken for the whole."""
    if snapshot.faults:
        tell(*finding_lines(snapshot.faults), "The store holds more than could be read as rules.")
        raise click.exceptions.Exit(exit_status.FAULT_FOUND)
