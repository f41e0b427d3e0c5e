"""`trunkline policy history`"""

from datetime import UTC
from typing import TYPE_CHECKING

import click

from trunkline.cli.policy.stored import json_option, repository_option, show_json
from trunkline.cli.terminal import show, table

if TYPE_CHECKING:
    from trunkline.repository.store import Repository


@click.command()
@repository_option
@json_option
def history(store: "Repository", as_json: bool) -> None:
    """List who changed the stored rules, when and how."""
    rows = [
        (one.number, f"{one.when.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}", one.who, one.what)
        for one in store.history()
    ]
    if as_json:
        keys = ("revision", "when", "who", "what")
        show_json(revisions=[dict(zip(keys, row, strict=True)) for row in rows])
    elif rows:
        cells = [[str(cell) for cell in row] for row in rows]
        show(*table([("Revision", "When", "Who", "What"), *cells], right={0}))
    else:
        show("No revisions yet.")
