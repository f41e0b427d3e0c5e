"""`trunkline policy check`"""

from pathlib import Path

import click

from trunkline.cli import exit_status
from trunkline.cli.options import FILE, default_capacity_option
from trunkline.cli.terminal import show, tell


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
    from trunkline.formats.inputs import read_network
    from trunkline.policy.analysis.review import review_policy
    from trunkline.repository import policy_sources
    from trunkline.repository.files import no_rules_note

    if default_capacity is not None and network is None:
        raise click.UsageError("--default-capacity needs --network.")
    topology = None
    if network is not None:
        topology = read_network(network, default_capacity_mbps=default_capacity, notes=tell)
    review = review_policy(policy_sources(policies), topology)
    if not review.policy.rules and not review.diagnostics:
        tell(no_rules_note(policies))
    show(*(report_json(review) if as_json else report_lines(review)))
    if review.errors:
        raise click.exceptions.Exit(exit_status.FAULT_FOUND)
