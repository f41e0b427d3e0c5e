"""`trunkline rollback`"""

import click

from trunkline.cli.client.options import PLAN_NUMBER, Remote, with_remote


@click.command()
@click.argument("plan", type=PLAN_NUMBER, required=False)
@with_remote
def rollback(remote: Remote, plan: int | None) -> None:
    """Restore an earlier plan, and hold it.

    PLAN is its number, and by default that of the plan before. `trunkline resume` releases it.
    """
    remote.decide("POST", "rollback", {"plan": plan})
