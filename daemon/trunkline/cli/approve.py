"""`trunkline approve`"""

import click

from trunkline.cli.client.options import PLAN_NUMBER, Remote, with_remote


@click.command()
@click.argument("plan", type=PLAN_NUMBER, required=False)
@with_remote
def approve(remote: Remote, plan: int | None) -> None:
    """Apply the plan that waits for approval.

    Give the number of the PLAN that you have looked at, and a newer one will not pass unseen.
    """
    remote.decide("POST", "approve", {"plan": plan})
