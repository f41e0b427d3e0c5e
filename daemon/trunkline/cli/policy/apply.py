"""`trunkline policy apply`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from trunkline.cli.options import FILE, default_capacity_option
from trunkline.cli.policy.stored import repository_option
from trunkline.cli.terminal import tell

if TYPE_CHECKING:
    from trunkline.repository.store import Repository

_LONGEST_MESSAGE = 1000


@click.command()
@click.argument("policies", metavar="POLICY...", nargs=-1, required=True)
@repository_option
@click.option("--dry-run", is_flag=True, help="Check and show the difference, and write nothing.")
@click.option("--prune", is_flag=True, help="Remove these groups' rules that the files lack.")
@click.option("--network", type=FILE, metavar="NETWORK", help="Also check against this network.")
@default_capacity_option
@click.option("-m", "--message", help="What the history says of this change.")
def apply(
    policies: tuple[str, ...],
    store: "Repository",
    dry_run: bool,
    prune: bool,
    network: Path | None,
    default_capacity: float | None,
    message: str | None,
) -> None:
    """Store rules, all or nothing.

    Each POLICY is a file, a folder of *.policy files or an LDAP URL. Each file's rules go into the
    group of its name, and replace stored rules of the same name. Exits 1, with nothing written, if
    they have errors or conflict with the stored ones.
    """
    from trunkline.cli.policy.check import network_to_check
    from trunkline.cli.policy.proposals import carry_out
    from trunkline.repository.changes import applying
    from trunkline.repository.files import no_rules_note
    from trunkline.repository.incoming import read_incoming

    if message and (len(message) > _LONGEST_MESSAGE or not message.isprintable()):
        raise click.UsageError(f"A message is one line of up to {_LONGEST_MESSAGE:,} characters.")
    topology = network_to_check(network, default_capacity)
    files = read_incoming(policies)
    for note in files.notes:
        tell(note)
    if not files.faults and not any(group.rules for group in files.groups):
        tell(no_rules_note(policies))
    proposal = applying(store.read(missing_ok=True), files, prune=prune, network=topology)
    carry_out(proposal, store, dry_run=dry_run, message=message)
