"""How one trunk is protected."""

from collections.abc import Iterator

import numpy as np

from trunkline.explanations.contests import Evidence, Setting
from trunkline.policy.subjects import path_text


def protect_settings(evidence: Evidence, trunk: int) -> Iterator[Setting]:
    for protection in evidence.configuration.directives.protections:
        if trunk in protection.trunks:
            yield Setting("Protect", protection.risk.name.title(), protection.rule)


def backup_sentences(evidence: Evidence, trunk: int) -> Iterator[str]:
    network, lsps, backups = evidence.network, evidence.plan.lsps, evidence.plan.backups
    for lsp in np.flatnonzero(lsps.trunk == trunk).tolist():
        own = path_text(network, lsps.path(lsp).tolist())
        if lsp in backups.lacking:
            yield f"{own} has no backup: {backups.lacking[lsp]}."
        for backup in np.flatnonzero(backups.protects == lsp).tolist():
            shared = ", ".join(backups.shared.get(backup, ()))
            other = path_text(network, backups.paths.path(backup).tolist())
            yield f"The backup of {own} is {other}{f', which shares {shared}' if shared else ''}."
