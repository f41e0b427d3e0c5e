"""Dynamic resource management (DRsM): each class's allocation, within the plan's range."""

from collections.abc import Sequence

import numpy as np

from trunkline.control.actions import Action, Kind
from trunkline.control.conditions import Readings, Verdict
from trunkline.control.escalation import Plea
from trunkline.control.installation import Installation, goals
from trunkline.control.marks import Marks, elapsed
from trunkline.model.arrays import Bools, Floats
from trunkline.model.reactions import Load
from trunkline.model.wording import counted

MARK = "allocation"
SMALLEST_BASE = 0.1
"""A step is taken of the allocation, or of this part of the class's maximum if that is more."""
_NEGLIGIBLE = 0.001
"""The part of a link that no class needs a new plan for."""


class ResourceManager:
    def __init__(self, installed: Installation, old: "ResourceManager | None") -> None:
        self._installed, links = installed, installed.configuration.links
        # A plan's maximums fit in the link, but for rounding and plans that others wrote.
        total, capacity = links.class_max.sum(axis=0), installed.network.capacities
        fit = np.divide(capacity, total, out=np.ones(len(total)), where=total > capacity)
        self._most = links.class_max * np.where(fit < 1, fit * (1 - 1e-12), 1.0)
        self._least = np.minimum(links.class_min, self._most)
        self._governed, grows = np.zeros((2, *installed.shape), bool)
        for reaction in installed.reactions.rules:
            for case in reaction.cases if reaction.allocation_step else ():
                self._governed |= case.queues
                grows |= case.queues & (reaction.allocation_step > 0)
        self.initial = np.where(grows, self._least, self._most)
        self.allocation = self.initial
        if old and old._installed.digest == installed.digest:
            self.set_allocation(np.where(old._governed, old.allocation, self.initial))

    def set_allocation(self, mbps: Floats) -> None:
        """Only for the shares that a rule moves, and within their ranges."""
        within = np.clip(mbps, self._least, self._most)
        self.allocation = np.where(self._governed, within, self.initial)

    def act(
        self, readings: Readings, verdicts: Sequence[Verdict], marks: Marks
    ) -> tuple[list[Action], list[Plea]]:
        actions: list[Action] = []
        pleas: list[Plea] = []
        if not self._governed.any():
            return actions, pleas
        changed_at, hold_down = marks.table(MARK, True), self._installed.reactions.hold_down_s
        changed_at[elapsed(changed_at, readings.now, hold_down) >= 0] = np.nan
        undecided = np.isnan(changed_at)
        for verdict in verdicts:
            step, won = verdict.reaction.allocation_step, verdict.fires & undecided
            if not step or not won.any():
                continue
            undecided &= ~won
            old = self.allocation
            if step > 0:
                pleas += self._pleas(verdict, won & (old >= self._most))
            wanted = old + step * np.maximum(old, SMALLEST_BASE * self._most)
            new = np.where(won, np.clip(wanted, self._least, self._most), old)
            if step < 0:
                new = np.where(self._would_grow(verdicts, readings, new), old, new)
            if count := int((changed := new != old).sum()):
                self.allocation, changed_at[changed] = new, readings.now
                what = "its allocation" if count == 1 else counted(count, "allocation")
                text = f"{verdict.evidence(changed)}, so {what} {'rose' if step > 0 else 'fell'}."
                actions.append(Action(Kind.ALLOCATION, verdict.reaction.rule, text, count))
        return actions, pleas

    def _would_grow(self, verdicts: Sequence[Verdict], readings: Readings, new: Floats) -> Bools:
        """Where the same traffic would cross an Increase rule's threshold and undo a decrease."""
        rate, undone = readings.measured.class_mbps, np.zeros(new.shape, bool)
        for verdict in verdicts:
            for case in verdict.reaction.cases if verdict.reaction.allocation_step > 0 else ():
                if threshold := case.threshold(Load.CLASS):
                    crosses = (rate > threshold * new) & (rate <= threshold * self.allocation)
                    undone |= case.queues & crosses
        return undone

    def _pleas(self, verdict: Verdict, at_maximum: Bools) -> list[Plea]:
        if not at_maximum.any():
            return []
        installed, most = self._installed, self._most
        load = installed.configuration.links.class_load
        planned = np.divide(load, most, out=np.zeros(most.shape), where=most > 0)
        thresholds = installed.thresholds(verdict.reaction, Load.CLASS)
        goal = np.where(at_maximum, goals(thresholds, planned), 0.0)
        enough = np.maximum(goal * most, _NEGLIGIBLE * installed.network.capacities)
        short = at_maximum & (verdict.readings.measured.class_mbps > enough)
        if not short.any():
            return []
        return [Plea(verdict.reaction.rule, f"{verdict.evidence(short)}, which is its maximum")]
