"""One visit to a router: apply a change if there is one, and then read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from trunkline.routers.driver import Change, DeviceError, Driver, Refusals, Report
from trunkline.routers.intent import Intent, Lsp, Tunnel

Item = str | Tunnel
"""An LSP's name, a tunnel or a link's id."""


@dataclass(frozen=True, eq=False)
class Outcome:
    report: Report | None
    refusals: Refusals = field(default_factory=dict)
    error: str | None = None
    """Why there is no report."""


@dataclass(frozen=True, eq=False)
class Job:
    driver: Driver
    intent: Intent
    known: Mapping[str, Lsp]
    change: Change | None

    def run(self) -> Outcome:
        """Whatever the driver raises or returns stays with its router."""
        refusals: Refusals = {}
        try:
            if self.change is not None:
                refusals = dict(self.driver.apply(self.intent, self.change))
        except Exception as error:
            if self.change is None or self.driver.abilities.writes_only:
                return Outcome(None, error=explained(error))
            refusals = dict.fromkeys(items(self.change), explained(error))
        try:
            return Outcome(_copied(self.driver.read(self.intent, self.known)), refusals)
        except Exception as error:
            return Outcome(None, refusals, explained(error))


def items(change: Change) -> list[Item]:
    added: list[Item] = [*(lsp.name for lsp in change.lsps), *(one.tunnel for one in change.splits)]
    return [*added, *change.queues, *change.removed_splits, *change.removed_lsps]


def explained(error: Exception) -> str:
    return str(error) if isinstance(error, DeviceError) else f"{type(error).__name__}: {error}"


def _copied(report: Report) -> Report:
    """So that the driver cannot change it, and a malformed one fails here."""
    return Report(
        {name: one for name, one in report.lsps.items() if one.state},
        {
            Tunnel(*tunnel): {name: float(part) for name, part in parts.items()}
            for tunnel, parts in report.splits.items()
        },
        frozenset(report.outdated_lsps),
        frozenset(report.outdated_splits),
        frozenset(report.outdated_queues),
    )
