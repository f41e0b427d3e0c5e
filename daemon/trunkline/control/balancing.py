"""Shifts the few trunks that lower the highest utilizations most.

It descends on the sum of utilization ^ EXPONENT, one pair of a trunk's paths at a time. A trunk
that has not moved yet must earn its place, by relieving a link that matters.
"""

import numpy as np

from trunkline.control.draft import Draft
from trunkline.model.arrays import Bools, Floats

EXPONENT = 32
MAX_TRUNKS = 200
"""That one step moves for the sake of load."""
WORTHWHILE = 0.02
"""The part of its load that a link that matters must lose for a step to be taken."""

_NEAR_PEAK = 0.9
"""A link matters above this part of the highest utilization, or of its goal."""
_FIRST_MOVE = 0.002
_FURTHER_MOVE = 0.0002
"""The part of a link's load that a trunk's move must be worth."""
_CRUMB = 0.01
"""No less of a trunk is moved to an idle path, or left on one."""
_SWEEPS = 12
_VISITS = 600
_TINY = 1e-6
"""A utilization that is nothing, and whose power is still a float."""
_HUGE = 1e6


def balance(draft: Draft, triggered: Bools, dead: Bools, stride: Floats) -> float:
    """Changes the draft, and returns the part of its load that a link that matters loses.

    `triggered` is per class and link, `dead` per path, and `stride` the most of each trunk to move.
    """
    choices = draft.choices
    relievable = triggered.ravel()[choices.hop_queue] & choices.avoidable
    relievable &= np.repeat((draft.share > 0) & ~dead, choices.lengths)
    if not relievable.any():
        return 0.0
    watched = np.zeros(len(choices.goal), bool)
    watched[choices.paths.links[relievable]] = True
    allowed = np.bincount(choices.hop_owner[relievable], minlength=len(choices)) > 0
    before = np.array(draft.utilization)
    descent = _Descent(draft, triggered, watched, allowed, dead, stride)
    floor = descent.floor(before)
    for _ in range(_SWEEPS):
        if not descent.sweep():
            break
    return _relief(before, np.array(draft.utilization), watched & (before >= floor))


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
    def __init__(
        self,
        draft: Draft,
        triggered: Bools,
        watched: Bools,
        allowed: Bools,
        dead: Bools,
        stride: Floats,
    ) -> None:
        self._draft, self._triggered, self._watched = draft, triggered, watched
        self._allowed, self._dead = allowed, dead
        self._stride, self._start = stride, draft.share.copy()
        self._visits, self._most_moved = _VISITS, len(draft.moved) + MAX_TRUNKS
        self._floor: list[float] = []

    def floor(self, utilization: Floats) -> Floats:
        """Per link, the utilization from which it matters."""
        peak = utilization[self._watched].max()
        floor: Floats = np.maximum(_NEAR_PEAK * np.minimum(self._draft.choices.goal, peak), _TINY)
        return floor

    def sweep(self) -> bool:
        """Visits the trunks that may gain enough, the most promising first."""
        draft, choices = self._draft, self._draft.choices
        links, starts, owner = choices.paths.links, choices.paths.start[:-1], choices.owner
        utilization = np.minimum(draft.utilization, _HUGE)
        floor = self.floor(utilization)
        self._floor = floor.tolist()
        price = utilization ** (EXPONENT - 1) * choices.installed.per_capacity
        cost = np.where(self._dead, np.inf, np.add.reduceat(price[links], starts))
        used = np.flatnonzero((draft.share > 0) & ~self._dead & self._allowed[owner])
        trunks = owner[used]
        saving = cost[used] - np.minimum.reduceat(cost, choices.first)[trunks]
        # The objective is convex, so no move gains more than its slope promises.
        promise = saving * draft.share[used] * draft.trunk_mbps[trunks]

        hot = np.where(self._watched & (utilization >= floor), utilization, np.inf)
        least = _FIRST_MOVE * np.minimum.reduceat(hot[links], starts)[used] ** EXPONENT
        moved = np.zeros(len(choices), bool)
        moved[list(draft.moved)] = True
        least[moved[trunks]] = _FURTHER_MOVE * floor.min() ** EXPONENT
        worth = np.flatnonzero(promise > least)
        progress = False
        for old in used[worth[np.argsort(-promise[worth], kind="stable")]].tolist():
            if self._visits <= 0:
                return False
            progress |= self._visit(int(owner[old]), old)
        return progress

    def _visit(self, trunk: int, old: int) -> bool:
        draft = self._draft
        utilization, per_capacity, paths = draft.utilization, draft.per_capacity, draft.paths(trunk)
        newcomer = trunk not in draft.moved
        if newcomer:
            triggered = self._triggered[draft.choices.traffic_class[trunk]]
            hot = {x for x in paths[old] if utilization[x] >= self._floor[x] and triggered[x]}
            if not hot or len(draft.moved) >= self._most_moved:
                return False
        self._visits -= 1
        cost = {
            path: sum(
                [min(utilization[x], _HUGE) ** (EXPONENT - 1) * per_capacity[x] for x in links]
            )
            for path, links in paths.items()
        }
        for new in sorted(cost, key=cost.__getitem__):
            if cost[new] >= cost[old]:
                break
            relieved, loaded = draft.differences(trunk, old, new)
            if self._dead[new] or (newcomer and hot.isdisjoint(relieved)):
                continue
            room = min(draft.room(trunk, loaded), self._stride_left(trunk, old, new))
            if room > _TINY:
                least = _FIRST_MOVE if newcomer else _FURTHER_MOVE
                part = self._best_part(trunk, old, new, relieved, loaded, room, least)
                if part:
                    draft.move(trunk, old, new, part)
                    return True
                if room >= draft.share[old]:
                    break
        return False

    def _stride_left(self, trunk: int, old: int, new: int) -> float:
        share, start = self._draft.share, self._start
        gone = max(start[old] - share[old], share[new] - start[new])
        return float(self._stride[trunk] - gone)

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
        """The part of the trunk to move, or zero if that gains less than `least`."""
        draft = self._draft
        top = max([draft.utilization[link] for link in relieved], default=0.0)
        if top < _TINY:
            return 0.0
        # Per link: its utilization, and what the whole trunk adds to it, both relative to `top`.
        scale, held = float(draft.trunk_mbps[trunk]) / top, float(draft.share[old])
        down = [(draft.utilization[x] / top, -scale * draft.per_capacity[x]) for x in relieved]
        up = [(draft.utilization[x] / top, scale * draft.per_capacity[x]) for x in loaded]
        part = _level(down, up, min(held, room))
        if held - part < _CRUMB and held <= room:
            part = held
        elif part < _CRUMB and draft.share[new] == 0:
            return 0.0
        gain = sum([_power(at) - _power(at + part * slope) for at, slope in down + up])
        return part if gain >= least * EXPONENT else 0.0


def _power(utilization: float) -> float:
    return min(max(utilization, 0.0), _HUGE) ** EXPONENT


def _level(down: list[tuple[float, float]], up: list[tuple[float, float]], most: float) -> float:
    """The part at which both sides have the same price, by Newton's method."""
    part = 0.0
    for _ in range(4):
        (falling, slope_down), (rising, slope_up) = _root_price(down, part), _root_price(up, part)
        step = (falling - rising) / (slope_up - slope_down)
        previous, part = part, min(max(part + step, 0.0), most)
        if abs(part - previous) <= 0.02 * part:
            break
    return part


def _root_price(links: list[tuple[float, float]], part: float) -> tuple[float, float]:
    """The (EXPONENT - 1)th root of the links' price, which is nearly straight, and its slope."""
    price = bend = 0.0
    for at, slope in links:
        there = min(max(at + part * slope, _TINY), _HUGE)
        term = abs(slope) * there ** (EXPONENT - 1)
        price += term
        bend += term * slope / there
    root: float = price ** (1 / (EXPONENT - 1))
    return root, root * bend / price
