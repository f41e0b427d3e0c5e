"""What changes from one plan to another. Their networks and trunks may differ."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from trunkline.model.lsp_changes import LspChanges, lsp_changes
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, Plan


class Totals(NamedTuple):
    lsps_added: int
    lsps_removed: int
    lsps_resized: int
    trunks_moved: int
    moved_mbps: float
    moved_share: float
    """Of the traffic that the old configuration placed."""
    backups_added: int
    backups_removed: int


@dataclass(frozen=True, eq=False)
class Comparison:
    """One configuration before and after. Nothing is computed until it is asked for."""

    networks: tuple[Network, Network]
    old: PeriodPlan
    new: PeriodPlan

    @cached_property
    def changes(self) -> LspChanges:
        return lsp_changes(self.networks, (self.old, self.new))

    @cached_property
    def totals(self) -> Totals:
        changes, placed = self.changes, float(self.old.lsps.bandwidth_mbps.sum())
        moved = float(changes.moved_mbps.sum())
        return Totals(
            len(changes.added),
            len(changes.removed),
            changes.resized.shape[1],
            int((changes.moved_mbps > 0).sum()),
            moved,
            min(moved / placed, 1.0) if placed else 0.0,
            *self._backups_added_and_removed(),
        )

    def _backups_added_and_removed(self) -> tuple[int, int]:
        if not len(self.old.backups) or not len(self.new.backups):
            return len(self.new.backups), len(self.old.backups)
        periods = (replace(one, lsps=one.backups.paths) for one in (self.old, self.new))
        changes = lsp_changes(self.networks, periods)
        return len(changes.added), len(changes.removed)


@dataclass(frozen=True, eq=False)
class Difference:
    comparisons: tuple[Comparison, ...]
    new: tuple[str, ...]
    """The configurations that only the new plan has. One may still have a comparison."""
    gone: tuple[str, ...]


def compare_plans(old: Plan, new: Plan) -> Difference:
    pairs = [(before, after) for after in new.periods if (before := _counterpart(after, old))]
    compared = {before.name for before, _ in pairs}
    left = (before for before in old.periods if before.name not in compared)
    pairs += [(before, after) for before in left if (after := _counterpart(before, new))]
    return Difference(
        tuple(Comparison((old.network, new.network), *pair) for pair in pairs),
        _only_in(new, old),
        _only_in(old, new),
    )


def _counterpart(period: PeriodPlan, other: Plan) -> PeriodPlan | None:
    """Its namesake, or else what the other plan has in force at the same time."""
    by_name = {one.name: one for one in other.periods}
    when = period.situation.period.casefold()
    alike = (one for one in other.periods if one.situation.period.casefold() == when)
    return by_name.get(period.name) or next(alike, None) or by_name.get("all")


def _only_in(plan: Plan, other: Plan) -> tuple[str, ...]:
    names = {period.name for period in other.periods}
    return tuple(period.name for period in plan.periods if period.name not in names)
