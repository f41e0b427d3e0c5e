"""The files that are to be applied, as groups."""

from collections.abc import Sequence
from dataclasses import replace

from trunkline.errors import InputError
from trunkline.model.units import quoted
from trunkline.policy.diagnostics import Diagnostic
from trunkline.repository import open_repositories
from trunkline.repository.content import named
from trunkline.repository.files import HIDDEN_OR_EDITORS, is_policy_name
from trunkline.repository.store import Group, Snapshot


def read_incoming(locations: Sequence[str]) -> Snapshot:
    """Each group has a name that suits both stores. Raises InputError."""
    groups: dict[str, tuple[Group, str]] = {}
    faults: list[Diagnostic] = []
    notes: list[str] = []
    for store in open_repositories(locations):
        snapshot = store.read()
        faults += snapshot.faults
        notes += snapshot.notes
        for group in snapshot.groups:
            name = _group_name(group.name)
            if not name.isprintable() or len(name.encode()) > 255:
                raise InputError(f"{quoted(name)} cannot name a group; rename it", store.location)
            if name in groups:
                message = f"this and {groups[name][1]} would both fill the group {name}; rename one"
                raise InputError(message, store.location)
            groups[name] = replace(group, name=name), store.location
    return Snapshot(named(group for group, _ in groups.values()), "", tuple(faults), tuple(notes))


def _group_name(file_name: str) -> str:
    name = file_name.lstrip("".join(HIDDEN_OR_EDITORS))
    return name if is_policy_name(name) else f"{name or 'rules'}.policy"
