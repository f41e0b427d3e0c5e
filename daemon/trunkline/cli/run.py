"""`trunkline run`"""

import sys
from pathlib import Path

import click

from trunkline.cli.options import FILE


@click.command()
@click.option(
    "-c",
    "--config",
    type=FILE,
    metavar="FILE",
    default="trunkline.toml",
    show_default=True,
    help="The site's configuration.",
)
def run(config: Path) -> None:
    """Keep a site planned, until stopped.

    Dimensions at the start and then at the configured interval, and writes each plan to plan.json
    in the state directory. Ctrl-C or SIGTERM stops it.
    """
    from trunkline.service.daemon import serve
    from trunkline.service.logs import make_logger

    serve(config, make_logger(sys.stderr))
