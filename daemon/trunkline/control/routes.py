"""Dynamic route management (DRtM): when to move trunks among their paths, and when back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from trunkline.control import homing
from trunkline.control.actions import Action, Kind
from trunkline.control.balancing import WORTHWHILE, balance
from trunkline.control.caution import Caution
from trunkline.control.choices import Choices
from trunkline.control.conditions import Readings, Verdict
from trunkline.control.draft import Draft
from trunkline.control.escalation import Plea
from trunkline.control.estimates import Estimates
from trunkline.control.installation import Installation
from trunkline.control.marks import elapsed
from trunkline.control.switching import Switchover
from trunkline.model.arrays import Bools, Floats
from trunkline.model.reactions import Load
from trunkline.model.routing import Routing
from trunkline.model.units import format_percent
from trunkline.model.wording import counted


class RouteManager:
    def __init__(self, installed: Installation, now: float, old: "RouteManager | None") -> None:
        self._installed, self.choices = installed, Choices(installed)
        self.wanted = installed.planned
        """The routing apart from failover."""
        self._up: Bools = np.ones(installed.shape[1], bool)
        self.switchover = Switchover(installed, self.wanted, self._up)
        self.moved_at: float = old.moved_at if old else -np.inf
        self._returned_at: float = old._returned_at if old else -np.inf
        self._calm_s: float = old._calm_s if old else homing.CALM_S
        self._calm_since = np.full(len(self.choices), np.nan)
        self._caution: Caution = old._caution if old else Caution()
        self._caution.renumber(self.choices)
        self._estimates = Estimates(self.choices, now)
        if old and old._installed.digest == installed.digest:
            self.set_shares(old.wanted.share[self.choices.places])
            self._estimates = old._estimates
            self._estimates.carry_over(self.choices)

    @property
    def routing(self) -> Routing:
        return self.switchover.routing

    def follow_links(self, up: Bools) -> list[Action]:
        before, self._up = self.switchover, up
        self.switchover = Switchover(self._installed, self.wanted, up)
        return list(self.switchover.actions_since(before))

    def set_shares(self, share: Floats) -> None:
        """Takes one for each path of the choices."""
        whole = self._installed.planned.share.copy()
        whole[self.choices.places] = share
        self.wanted = replace(self.wanted, share=whole)
        self.switchover = Switchover(self._installed, self.wanted, self._up)

    def observe(self, readings: Readings) -> None:
        self.moved_at = min(self.moved_at, readings.now)
        if self.choices.rules:
            self._estimates.learn(readings)

    def act(
        self, readings: Readings, verdicts: Sequence[Verdict], up: Bools
    ) -> tuple[list[Action], list[Plea]]:
        if not self.choices.rules:
            return [], []
        choices, now = self.choices, readings.now
        dead = np.zeros(len(choices.paths), bool) if up.all() else choices.crossing(~up)
        dead |= self.switchover.held[choices.paths.trunk]
        if action := self._evacuate(dead, up, now):
            return [action], self._stranded(up)
        pleas = self._stranded(up)
        if elapsed(self.moved_at, now, self._installed.reactions.hold_down_s) < 0:
            return [], pleas
        current = self._estimates.current
        firing = [one for one in verdicts if one.reaction.rebalance and (one.fires & current).any()]
        for _, peers in groupby(firing, lambda verdict: verdict.reaction.priority):
            if action := self._rebalance(list(peers), dead, up, now):
                return [action], pleas
        if action := self._return(readings, dead, up):
            return [action], pleas
        beyond = current & (readings.loads[Load.LINK][0] > choices.goal)
        if not self._estimates.awaited().any():
            pleas += [
                Plea(one.reaction.rule, f"{one.evidence(hot)} and no move of traffic helps")
                for one in firing
                if (hot := one.fires & beyond).any()
            ]
        return [], pleas

    def _evacuate(self, dead: Bools, up: Bools, now: float) -> Action | None:
        """Lost traffic waits for neither a threshold nor HoldDown."""
        choices = self.choices
        has_a_way = choices.per_trunk(~dead)[choices.owner] > 0
        lost = dead & has_a_way & (self.routing.share[choices.places] > 0)
        if not lost.any():
            return None
        draft = self._estimates.draft(self.routing, up)
        draft.evacuate(dead)
        if not draft.moved:
            return None
        links = choices.paths.links[np.repeat(lost, choices.lengths)]
        link = self._installed.network.links[links[~up[links]][0]].id
        text = f"{link} is down, so {counted(len(draft.moved), 'trunk')} moved to other paths."
        return self._commit(draft, choices.rules[0].rule, text, now)

    def _stranded(self, up: Bools) -> list[Plea]:
        paths, down = self.routing.paths, ~up & self._installed.configuration.links.up
        if not down.any():
            return []
        hops = np.flatnonzero(down[paths.links])
        cut = np.searchsorted(paths.start, hops, side="right") - 1
        losing = (self.routing.share[cut] > 0) & self.choices.covered[paths.trunk[cut]]
        if not losing.any():
            return []
        link = self._installed.network.links[paths.links[hops[losing][0]]].id
        trunks = counted(len(np.unique(paths.trunk[cut[losing]])), "trunk")
        return [Plea(self.choices.rules[0].rule, f"{link} is down and {trunks} cannot get round")]

    def _rebalance(self, peers: list[Verdict], dead: Bools, up: Bools, now: float) -> Action | None:
        estimates, choices = self._estimates, self.choices
        triggered = np.logical_or.reduce([one.fires for one in peers]) & estimates.current
        draft, guessed = estimates.draft(self.routing, up), estimates.guessed[choices.trunks]
        draft.trunk_mbps = draft.trunk_mbps * self._caution.factors(guessed, now)
        draft.close(estimates.awaited())
        relief = balance(draft, triggered, dead)
        if relief < WORTHWHILE + estimates.doubt:
            return None
        before, after = draft.before, np.array(draft.utilization)
        relieved = triggered.any(axis=0) & (after < before)
        clearly = relieved & (after <= before * (1 - WORTHWHILE))
        link = int(np.where(clearly if clearly.any() else relieved, before, -1.0).argmax())
        verdict = next((one for one in peers if one.fires[:, link].any()), peers[0])
        text = (
            f"{verdict.readings.describe(0, link, False)}, so {counted(len(draft.moved), 'trunk')}"
            f" moved, which should bring it to {format_percent(after[link])}."
        )
        self._caution.learn(choices, draft.share - self.routing.share[choices.places], guessed, now)
        if self._returned_at == self.moved_at:
            hasty = now - self._returned_at < 4 * self._calm_s
            self._calm_s = min(2 * self._calm_s, homing.LONGEST_CALM_S) if hasty else homing.CALM_S
        return self._commit(draft, verdict.reaction.rule, text, now)

    def _return(self, readings: Readings, dead: Bools, up: Bools) -> Action | None:
        choices, estimates, now = self.choices, self._estimates, readings.now
        if not estimates.current.any() or np.array_equal(
            self.wanted.share[choices.places], choices.planned
        ):
            self._calm_since[:] = np.nan
            return None
        draft = estimates.draft(self.routing, up)
        closed = ~up | estimates.awaited() | estimates.stale()
        whole = choices.per_trunk(dead & (choices.planned > 0)) == 0
        calm = homing.can_return(draft, whole, closed)
        self._calm_since = np.where(calm, np.fmin(self._calm_since, now), np.nan)
        ready = elapsed(self._calm_since, now, self._calm_s) >= 0
        if not ready.any():
            return None
        homing.take_home(draft, homing.can_return(draft, ready, closed))
        trial, count = draft.continued(), len(draft.moved)
        triggered = np.array(draft.utilization) > choices.threshold
        # A return that the next step might take back is not worth making.
        costly = max(draft.utilization) > draft.before.max()
        margin = max(WORTHWHILE / (2 if costly else 1) - estimates.doubt, 0.0)
        if not count or balance(trial, triggered, dead) > margin:
            # All wait anew, since some may be able to return only together.
            self._calm_since[:] = np.nan
            return None
        load = readings.loads[Load.LINK][0]
        busiest = readings.describe(0, int(np.nanargmax(load)), False)
        text = f"The busiest link {busiest}, so {counted(count, 'trunk')} went back to the plan."
        self._returned_at = now
        return self._commit(draft, choices.rules[0].rule, text, now)

    def _commit(self, draft: Draft, rule: str, text: str, now: float) -> Action:
        old = self.wanted.share[self.choices.places]
        moved = np.zeros(len(self.choices), bool)
        moved[list(draft.moved)] = True
        share = np.where(moved[self.choices.owner], np.maximum(draft.share, 0.0), old)
        self._estimates.note_change(draft.utilization - draft.before, now)
        self.set_shares(share)
        self._calm_since[moved] = np.nan
        self.moved_at = now
        return Action(Kind.REBALANCE, rule, text, len(draft.moved))
