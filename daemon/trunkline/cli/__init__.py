"""The `trunkline` command.

A command's module imports little more than click. The rest is imported when the command runs, so
that help is instant and nothing pays for what it does not use.
"""

from trunkline.cli.group import trunkline
from trunkline.cli.process import run_as_process


def main() -> None:
    run_as_process(lambda: trunkline(prog_name="trunkline"))
