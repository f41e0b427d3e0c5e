"""`trunkline policy remove`"""

from typing import TYPE_CHECKING

import click

from trunkline.cli.policy.stored import names_argument, repository_option

if TYPE_CHECKING:
    from trunkline.repository.store import Repository


@click.command()
@names_argument
@repository_option
def remove(names: tuple[str, ...], store: "Repository") -> None:
    """Remove stored rules."""
    from trunkline.cli.policy.proposals import carry_out
    from trunkline.repository.changes import removing

    carry_out(removing(store.read(), names), store)
