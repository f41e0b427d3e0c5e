"""`trunkline init`"""

import shlex
from pathlib import Path

import click

from trunkline.cli.options import FILE
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show


@click.command()
@click.argument("folder", metavar="DIR", type=FILE)
def init(folder: Path) -> None:
    """Write a working site to start from.

    Copies the example site into DIR, which may exist. Nothing is ever overwritten.
    """
    from trunkline.service.site import SITE_ENTRIES, create_site

    with cleaning_up_on_signals():
        create_site(folder)
    config, network, demands, policies = (shlex.quote(str(folder / name)) for name in SITE_ENTRIES)
    show(
        f"Wrote {', '.join(SITE_ENTRIES)} to {folder}.",
        "",
        f"Plan it once:     trunkline plan {network} {demands} -p {policies}",
        f"Keep it planned:  trunkline run -c {config}",
    )
