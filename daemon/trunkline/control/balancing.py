"""Shifts the few trunks that lower the highest utilizations most.

It descends one pair of a trunk's paths at a time. A trunk that has not moved yet must earn its
place, by relieving a link that matters.
"""

import numpy as np

from trunkline.control.draft import Draft
from trunkline.control.levelling import EXPONENT, HUGE, TINY, gain, level
from trunkline.control.prospects import prospects
from trunkline.model.arrays import Bools, Floats, Ints

MAX_TRUNKS = 200
"""That one step moves for the sake of load."""
WORTHWHILE = 0.02
"""The part of its load that a link that matters must lose for a step to be taken."""

_NEAR_PEAK = 0.9
"""A link matters above this part of the highest utilization, or of its goal."""
_FIRST_MOVE = 0.002
_FURTHER_MOVE = 0.0005
"""The part of a link's load that a trunk's move must be worth."""
_CRUMB = 0.01
"""No less of a trunk is moved to an idle path, or left on one."""
_SWEEPS = 8
_TRUNKS_PER_SWEEP = 100
_LOOKS = 550
_TRIES = 200
"""Of all sweeps: the trunks looked at, and the moves worked out. They bound the time."""


def balance(draft: Draft, triggered: Bools, dead: Bools) -> float:
    """Changes the draft, and returns the part of its load that a link that matters loses.

    `triggered` is per class and link, and `dead` per path.
    """
    choices = draft.choices
    in_use = np.repeat((draft.share > 0) & ~dead, choices.lengths)
    hops = np.flatnonzero(in_use & choices.avoidable)
    hops = hops[triggered.ravel()[choices.hop_queue[hops]]]
    if not len(hops):
        return 0.0
    before, descent = draft.before, _Descent(draft, triggered, hops, dead)
    matters = descent.floor(before) <= before
    for _ in range(_SWEEPS):
        if not descent.sweep():
            break
    return _relief(before, np.array(draft.utilization), matters)


def _relief(before: Floats, after: Floats, matters: Bools) -> float:
    """Compares the changed links by rank, so that trading one hot link for another is no gain."""
    changed = before != after
    if not (matters & changed).any():
        return 0.0
    was, now = np.sort(before[changed])[::-1], np.sort(after[changed])[::-1]
    ranks = was >= before[matters & changed].min()
    drop = 1 - now[ranks] / was[ranks]
    return float((drop + np.minimum.accumulate(np.minimum(drop, 0.0))).max())


class _Descent:
    def __init__(self, draft: Draft, triggered: Bools, hops: Ints, dead: Bools) -> None:
        """`hops` are those at which a trunk loads a triggered link that it could avoid."""
        self._draft, self._triggered, self._dead = draft, triggered, dead
        choices = draft.choices
        self._links, self._trunks = choices.paths.links[hops], choices.hop_owner[hops]
        self._watched = np.bincount(self._links, minlength=len(draft.utilization)) > 0
        self._looks = self._tries = 0
        self._most_moved = len(draft.moved) + MAX_TRUNKS
        self._barred = dead.copy()
        """Per path, whether it can take no more."""
        self._turns = np.zeros(len(choices), np.int64)
        """Per trunk, the sweeps that it has had since it last moved."""
        self._floor = np.zeros(0)
        self._price: list[float] = []

    def floor(self, utilization: Floats) -> Floats:
        """Per link, the utilization from which it matters."""
        peak = utilization[self._watched].max()
        floor = np.maximum(_NEAR_PEAK * np.minimum(self._draft.choices.goal, peak), TINY)
        return np.where(self._watched, floor, np.inf)

    def sweep(self) -> bool:
        """Tries the moves that may gain enough. Returns whether another sweep could find more."""
        draft, choices = self._draft, self._draft.choices
        utilization = np.minimum(np.fromiter(draft.utilization, float), HUGE)
        floor = self.floor(utilization)
        price = utilization ** (EXPONENT - 1) * choices.installed.per_capacity
        self._floor, self._price = floor, price.tolist()
        trunks, waiting = self._next_trunks(np.where(utilization >= floor, price, 0.0))
        self._turns[trunks] += 1
        self._looks += len(trunks)
        if not len(trunks):
            return False

        least = np.array(
            [_FURTHER_MOVE if x in draft.moved else _FIRST_MOVE for x in trunks.tolist()]
        )
        moves = prospects(draft, utilization, price, trunks, least, self._barred)
        price_of, links = self._price.__getitem__, choices.links
        for trunk, old, new, saving in moves:
            # Earlier moves of this sweep may have taken the promise away.
            if (1 - saving) * sum(map(price_of, links(old))) <= sum(map(price_of, links(new))):
                continue
            if self._tries == _TRIES:
                return False
            if not self._dead[old] and self._try(trunk, old, new):
                self._turns[trunk], waiting = 0, True
        return waiting and self._looks < _LOOKS

    def _next_trunks(self, hot_price: Floats) -> tuple[Ints, bool]:
        """Those that pay most on the links that matter, in turns, and whether others still wait."""
        hot = np.flatnonzero((hot_price > 0).take(self._links))
        pays = (
            np.bincount(self._trunks[hot], hot_price[self._links[hot]], len(self._turns))
            * self._draft.trunk_mbps
        )
        wanted = pays > 0
        wanted[list(self._draft.moved)] = True
        trunks = np.flatnonzero(wanted)
        if len(trunks) <= _TRUNKS_PER_SWEEP:
            return trunks, False
        trunks = trunks[np.lexsort((-pays[trunks], self._turns[trunks]))]
        return trunks[:_TRUNKS_PER_SWEEP], self._turns[trunks[_TRUNKS_PER_SWEEP]] == 0

    def _try(self, trunk: int, old: int, new: int) -> bool:
        """Returns whether the trunk moved, or should look at its next path."""
        draft, price, utilization = self._draft, self._price, self._draft.utilization
        relieved, loaded = draft.differences(old, new)
        least = _FURTHER_MOVE
        if trunk not in draft.moved:
            least, triggered = _FIRST_MOVE, self._triggered[draft.choices.traffic_class[trunk]]
            matters = any(utilization[x] >= self._floor.item(x) and triggered[x] for x in relieved)
            if not matters or len(draft.moved) >= self._most_moved:
                return False
        self._tries += 1
        room = draft.room(trunk, loaded)
        part = self._best_part(trunk, old, new, relieved, loaded, room, least) if room > TINY else 0
        if part:
            draft.move(trunk, old, new, part)
            for link in relieved + loaded:
                price[link] = (
                    min(utilization[link], HUGE) ** (EXPONENT - 1) * draft.per_capacity[link]
                )
        elif room < draft.share[old]:
            self._barred[new] = True
        return bool(part or self._barred[new])

    def _best_part(
        self,
        trunk: int,
        old: int,
        new: int,
        relieved: list[int],
        loaded: list[int],
        room: float,
        least: float,
    ) -> float:
        """The part of the trunk to move, or zero if that gains too little."""
        draft = self._draft
        utilization, per_capacity = draft.utilization, draft.per_capacity
        top = max([utilization[link] for link in relieved], default=0.0)
        if top < TINY or not loaded:
            return 0.0
        scale, held = float(draft.trunk_mbps[trunk]) / top, float(draft.share[old])
        down = [(utilization[x] / top, -scale * per_capacity[x]) for x in relieved]
        up = [(min(utilization[x] / top, HUGE), scale * per_capacity[x]) for x in loaded]
        part = level(down, up, min(held, room))
        if held - part < _CRUMB and held <= room:
            part = held
        elif part < _CRUMB and draft.share[new] == 0:
            return 0.0
        return part if gain(down + up, part) >= least * EXPONENT else 0.0
