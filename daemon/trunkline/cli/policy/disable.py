"""`trunkline policy disable`"""

from typing import TYPE_CHECKING

import click

from trunkline.cli.policy.stored import names_argument, repository_option

if TYPE_CHECKING:
    from trunkline.repository.store import Repository


@click.command()
@names_argument
@repository_option
def disable(names: tuple[str, ...], store: "Repository") -> None:
    """Keep rules stored, but out of force."""
    from trunkline.cli.policy.proposals import carry_out
    from trunkline.repository.changes import disabling

    carry_out(disabling(store.read(), names), store)
