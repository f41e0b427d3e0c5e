"""`trunkline backup`"""

from pathlib import Path

import click

from trunkline.cli.options import FILE
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.run import site_option
from trunkline.cli.terminal import show


@click.command()
@site_option
@click.argument("file", type=FILE)
def backup(config: Path, file: Path) -> None:
    """Copy the daemon's state to one file.

    The daemon may be running. The copy is checked before it appears, and only its owner can read
    it. FILE may be new or an earlier backup.
    """
    from trunkline.model.wording import counted
    from trunkline.service.config_file import read_keys
    from trunkline.service.store.backup import back_up

    if file == Path("-"):
        raise click.BadParameter("a backup cannot go to standard output", param_hint="FILE")
    with cleaning_up_on_signals():
        plans = back_up(read_keys(config).state_directory, file)
    show(f"Wrote a backup with {counted(plans, 'plan')} to {file}.")
