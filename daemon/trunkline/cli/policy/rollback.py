"""`trunkline policy rollback`"""

from typing import TYPE_CHECKING

import click

from trunkline.cli.policy.stored import repository_option

if TYPE_CHECKING:
    from trunkline.repository.store import Repository


@click.command()
@click.argument("revision", type=click.IntRange(min=1), required=False)
@repository_option
def rollback(revision: int | None, store: "Repository") -> None:
    """Restore the rules of an earlier revision.

    Without REVISION, it undoes the last change. Either way it makes a new revision.
    """
    from trunkline.cli.policy.proposals import carry_out
    from trunkline.repository.changes import rolling_back

    carry_out(rolling_back(store, revision), store)
