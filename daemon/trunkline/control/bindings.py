"""UseLSP: the explicit LSPs that each source prefix is kept on."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from trunkline.control.installation import Installation
from trunkline.model.arrays import Bools
from trunkline.model.lsp_names import backup_names, lsp_names
from trunkline.model.lsp_tables import select


class Binding(NamedTuple):
    prefix: str
    rule: str | None
    """None for a hole in a shorter prefix."""
    lsps: tuple[str, ...]
    """By name; one that is down yields to its backup. With none, the trunk's split holds."""


def bind(installed: Installation, up: Bools) -> tuple[tuple[Binding, ...], list[tuple[str, str]]]:
    """The bindings, longest prefix first, and a sentence for each rule whose LSP has failed."""
    configuration, network = installed.configuration, installed.network
    if not installed.reactions.prefixes:
        return (), []
    numbers = sorted(configuration.lsps.rules)
    explicit = select(configuration.lsps, np.array(numbers, np.int64))
    working: dict[str | None, list[str]] = {}
    down: dict[str | None, str] = {}
    for lsp, name in enumerate(lsp_names(network, configuration.trunks, explicit)):
        path, rule = explicit.path(lsp), explicit.rules[lsp]
        if up[path].all():
            working.setdefault(rule, []).append(name)
        elif backup := _working_backup(installed, numbers[lsp], up):
            working.setdefault(rule, []).append(backup)
        else:
            down[rule] = f"{network.links[path[~up[path]][0]].id} is down"
    details = {outcome.name: outcome.detail for outcome in configuration.rules}
    bindings, faults = [], []
    for prefix, user, target in installed.reactions.prefixes:
        bindings.append(Binding(prefix, user, tuple(working.get(target, ()))))
        if user and target and (target in down or target not in working):
            why = down.get(target) or details.get(target) or "the plan in force does not have it"
            faults.append((user, f"The LSP of rule {target} cannot be used: {why}."))
    return tuple(bindings), list(dict.fromkeys(faults))


def _working_backup(installed: Installation, lsp: int, up: Bools) -> str | None:
    configuration, backups = installed.configuration, installed.configuration.backups
    for backup in np.flatnonzero(backups.protects == lsp).tolist():
        if up[backups.paths.path(backup)].all():
            names = backup_names(installed.network, configuration.trunks, backups)
            return next(islice(names, backup, None))
    return None
