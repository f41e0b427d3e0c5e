"""`trunkline log`"""

import click

from trunkline.cli.client.options import PLAN_NUMBER, Remote, with_remote


@click.command()
@click.option(
    "-n",
    "--limit",
    type=click.IntRange(1, 1000),
    default=20,
    show_default=True,
    metavar="COUNT",
    help="How many entries.",
)
@click.option("--kind", metavar="KIND", help="Only this kind, such as applied, failed or alarm.")
@click.option("--rule", metavar="NAME", help="Only those about this rule.")
@click.option("--plan", type=PLAN_NUMBER, metavar="NUMBER", help="Only those about this plan.")
@with_remote
def log(remote: Remote, **filters: str | int | None) -> None:
    """Show the daemon's latest decisions."""
    from urllib.parse import urlencode

    from trunkline.cli.client.status_text import local_time

    given = {key: value for key, value in filters.items() if value is not None}
    page = remote.call("GET", f"decisions?{urlencode(given, errors='replace')}")
    lines = []
    for entry in reversed(page["items"]):
        cause = "; ".join(
            f"{key} {entry[key]}" for key in ("trigger", "rule", "user") if entry[key]
        )
        text = f"{entry['text']} ({cause})" if cause else entry["text"]
        first, *others = text.split("\n")
        lines += [f"{local_time(entry['time'])}  {entry['kind']:<11}  {first}"]
        lines += [f"    {line}" for line in others]
    remote.show(page, *lines or ["No decision matches."])
