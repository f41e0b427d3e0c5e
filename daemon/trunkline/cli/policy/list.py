"""`trunkline policy list`"""

from typing import TYPE_CHECKING

import click

from trunkline.cli.policy.stored import (
    exit_on_faults,
    json_option,
    read_with_notes,
    repository_option,
    show_json,
)
from trunkline.cli.terminal import show, table

if TYPE_CHECKING:
    from trunkline.repository.store import Repository, StoredRule

_LONGEST_TEXT = 80


@click.command()
@repository_option
@json_option
def list(store: "Repository", as_json: bool) -> None:
    """List the stored rules."""
    from trunkline.model.wording import counted
    from trunkline.policy.printer import body_text, name_text
    from trunkline.repository.pairing import placed

    snapshot = read_with_notes(store)
    entries, rows = [], []
    for group, rule in placed(snapshot.groups):
        text, priority = body_text(rule.statement), _priority(rule)
        entries.append(
            {
                "name": rule.name,
                "group": group,
                "enabled": rule.enabled,
                "priority": priority,
                "text": text,
            }
        )
        state = "enabled" if rule.enabled else "disabled"
        start = text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 3]}..."
        rows.append(
            (name_text(rule.name), group, state, "?" if priority is None else str(priority), start)
        )
    if as_json:
        show_json(rules=entries)
    else:
        heading = [("Name", "Group", "State", "Priority", "Rule")] if rows else []
        disabled = sum(not entry["enabled"] for entry in entries)
        total = f"{counted(len(rows), 'rule')}, {disabled:,} disabled."
        show(*table(heading + rows, right={3}), total)
    exit_on_faults(snapshot)


def _priority(rule: "StoredRule") -> int | None:
    """None if what is stored is no valid priority."""
    from trunkline.policy.quantities import priority

    try:
        return priority(rule.statement.priority.text) if rule.statement.priority else 0
    except ValueError:
        return None
