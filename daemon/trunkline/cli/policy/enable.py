"""`trunkline policy enable`"""

from typing import TYPE_CHECKING

import click

from trunkline.cli.policy.stored import names_argument, repository_option

if TYPE_CHECKING:
    from trunkline.repository.store import Repository


@click.command()
@names_argument
@repository_option
def enable(names: tuple[str, ...], store: "Repository") -> None:
    """Put disabled rules in force again."""
    from trunkline.cli.policy.proposals import carry_out
    from trunkline.repository.changes import enabling

    carry_out(enabling(store.read(), names), store)
