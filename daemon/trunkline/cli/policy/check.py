"""`trunkline policy check`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from trunkline.cli import exit_status
from trunkline.cli.options import FILE, default_capacity_option
from trunkline.cli.terminal import show, tell

if TYPE_CHECKING:
    from trunkline.model.network import Network


@click.command()
@click.argument("policies", metavar="POLICY...", nargs=-1, required=True)
@click.option(
    "--network", type=FILE, metavar="NETWORK", help="Also check names and paths against it."
)
@default_capacity_option
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def check(
    policies: tuple[str, ...], network: Path | None, default_capacity: float | None, as_json: bool
) -> None:
    """Find errors, conflicts and dead rules.

    Each POLICY is a file, a folder of *.policy files or an LDAP URL, and together they make one
    policy. Exits 1 if there is an error, and 0 if there are only warnings.
    """
    from trunkline.cli.policy.findings import report_json, report_lines
    from trunkline.policy.analysis.review import review_policy
    from trunkline.repository import policy_sources
    from trunkline.repository.files import no_rules_note

    topology = network_to_check(network, default_capacity)
    review = review_policy(policy_sources(policies, tell), topology)
    if not review.policy.rules and not review.diagnostics:
        tell(no_rules_note(policies))
    show(*(report_json(review) if as_json else report_lines(review)))
    if review.errors:
        raise click.exceptions.Exit(exit_status.FAULT_FOUND)


def network_to_check(file: Path | None, default_capacity: float | None) -> "Network | None":
    if file is None:
        if default_capacity is not None:
            raise click.UsageError("--default-capacity needs --network.")
        return None
    from trunkline.formats.inputs import read_network

    return read_network(file, default_capacity_mbps=default_capacity, notes=tell)
