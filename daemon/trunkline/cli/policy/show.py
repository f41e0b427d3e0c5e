"""`trunkline policy show`"""

import re
import sys
from typing import TYPE_CHECKING

import click

from trunkline.cli import terminal
from trunkline.cli.options import STANDARD_OUTPUT
from trunkline.cli.policy.stored import exit_on_faults, read_with_notes, repository_option

if TYPE_CHECKING:
    from trunkline.repository.store import Repository

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@repository_option
def show(names: tuple[str, ...], store: "Repository") -> None:
    """Print stored rules as policy text.

    Without a NAME, it prints all. The text has their comments, and can be applied again.
    """
    from trunkline.formats.atomic import write_atomically
    from trunkline.model.wording import printable
    from trunkline.repository.changes import check_names
    from trunkline.repository.content import tidy
    from trunkline.repository.group_text import group_text
    from trunkline.repository.store import Group

    snapshot = read_with_notes(store)
    groups, wanted = snapshot.groups, set(names)
    if names:
        if not snapshot.faults:
            check_names(groups, names)
        groups = tuple(
            tidy(Group(group.name, tuple(rule for rule in group.rules if rule.name in wanted)))
            for group in groups
        )
    text = "\n".join(filter(None, map(group_text, groups)))
    if sys.stdout.isatty():
        terminal.show(*text.removesuffix("\n").split("\n"))
    else:
        # A pipe may end on a terminal too. Only a comment can hold these.
        safe = _CONTROLS.sub(lambda found: printable(found[0]), text)
        write_atomically(STANDARD_OUTPUT, [safe.encode()])
    exit_on_faults(snapshot)
