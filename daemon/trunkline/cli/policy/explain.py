"""`trunkline policy explain`"""

from pathlib import Path

import click

from trunkline.cli.options import FILE, default_capacity_option, fail_option, policy_option
from trunkline.cli.terminal import show, tell


@click.command()
@click.argument("network", type=FILE)
@click.argument("demands", type=FILE, required=False)
@policy_option
@click.option("--trunk", metavar="TRUNK", help="Such as 'EF from London to Oslo' or 'to Oslo'.")
@click.option("--link", metavar="LINK", help="Such as 'London->Paris', or London-Paris both ways.")
@click.option("--rule", metavar="NAME", help="The name of a rule, or its place as FILE:LINE.")
@click.option("--period", metavar="NAME", help="Show only this period.")
@fail_option
@default_capacity_option
def explain(
    network: Path,
    demands: Path | None,
    policies: tuple[str, ...],
    trunk: str | None,
    link: str | None,
    rule: str | None,
    period: str | None,
    failed_links: tuple[str, ...],
    default_capacity: float | None,
) -> None:
    """Say why a trunk, link or rule fares as it does.

    Plans as `trunkline plan` does, and shows which rules applied, which lost to which, and why
    traffic takes its paths. Give one of --trunk, --link and --rule.
    """
    asked = {"trunk": trunk, "link": link, "rule": rule}
    given = [(kind, text) for kind, text in asked.items() if text is not None]
    if len(given) != 1:
        raise click.UsageError("Give one of --trunk, --link and --rule.")
    from trunkline.cli.policy.inquiry import Inquiry
    from trunkline.sources import Sources

    inputs = Sources(network, demands, policies, default_capacity).read(tell)
    inquiry = Inquiry(*inputs, failed_links, period)
    [(kind, text)] = given
    about = {"trunk": inquiry.trunks, "link": inquiry.links, "rule": inquiry.rule}[kind]
    show(*about(text))
