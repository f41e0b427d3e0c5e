"""`trunkline dimension`"""

from dataclasses import replace

import click

from trunkline.cli import exit_status
from trunkline.cli.client.options import Remote, with_remote
from trunkline.cli.terminal import tell
from trunkline.errors import InputError

_USUAL_WAIT_S, _MARGIN_S = 3600, 10


@click.command()
@click.option("--no-wait", is_flag=True, help="Return as soon as the daemon has the request.")
@with_remote
def dimension(remote: Remote, no_wait: bool) -> None:
    """Have the daemon dimension now, and wait for the result.

    Exits 3 if the plan leaves demand unplaced or a rule's goal unmet, and 2 if the run fails.
    """
    from trunkline.cli.client.status_text import shortfall

    if no_wait:
        remote.show(remote.call("POST", "dimension"), "Asked for a run.")
        return
    wait_s = remote.timeout or _USUAL_WAIT_S
    run = replace(remote, timeout=wait_s + _MARGIN_S).call("POST", "dimension", {"wait_s": wait_s})
    if (decision := run["decision"]) is None:
        raise InputError(f"the run has not ended after {wait_s} s, and goes on")
    if decision["kind"] == "failed":
        if remote.as_json:
            remote.show(run)
        raise InputError(decision["text"])
    remote.show(run, decision["text"])
    if not run["plan"]["complete"]:
        tell(f"The plan is incomplete: {shortfall(run['plan']['figures'])}.")
        raise click.exceptions.Exit(exit_status.INCOMPLETE)
