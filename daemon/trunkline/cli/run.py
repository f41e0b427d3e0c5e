"""`trunkline run`"""

import faulthandler
from pathlib import Path

import click

from trunkline.cli.options import FILE, listen_address
from trunkline.cli.process import collect_garbage_as_usual
from trunkline.cli.terminal import show, tell

_STANDARD_ERROR = 2

site_option = click.option(
    "-c",
    "--config",
    type=FILE,
    metavar="FILE",
    default="trunkline.toml",
    show_default=True,
    help="The site's configuration.",
)


@click.command()
@site_option
@click.option(
    "--listen",
    metavar="HOST:PORT",
    help="Where the API listens, whatever the configuration says. Port 0 takes a free one.",
)
@click.option("--check", is_flag=True, help="Only check the configuration and the inputs.")
def run(config: Path, listen: str | None, check: bool) -> None:
    """Keep a site planned, until stopped.

    Dimensions on schedule, on request and when an input changes, and serves the API. SIGHUP reloads
    the configuration. Ctrl-C or SIGTERM stops it.
    """
    address = listen_address(listen)
    if check:
        return _check(config)

    from trunkline.service.daemon import serve
    from trunkline.service.logs import logging_to

    # The watchdog ends a hung daemon with SIGABRT, and the stacks then show where it hung.
    faulthandler.enable(_STANDARD_ERROR)
    collect_garbage_as_usual()
    with logging_to(_STANDARD_ERROR) as log:
        return serve(config, address, log)


def _check(config: Path) -> None:
    from trunkline.model.wording import counted
    from trunkline.service.config import read_config
    from trunkline.service.dry_run import check_site

    policy = check_site(read_config(config), config, tell)
    show(f"{config} and its inputs are valid, with {counted(len(policy.rules), 'rule')}.")
