"""Which moves of traffic may start now, so that no link is overloaded on the way.

Routers act in any order, so a link counts what a move brings from the moment that it is ordered,
and what it takes away only once that is reported.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.routers.intent import Tunnel

MOST_SEARCHED = 8
"""Moves that compete for links, for which every order is tried."""
_SLACK_MBPS = 1e-6

Wave = dict[Tunnel, float]
"""The part of each move to make."""


@dataclass(frozen=True, eq=False, slots=True)
class Move:
    """What is left to do for a tunnel, in Mbit/s by link number."""

    tunnel: Tunnel
    gain: Mapping[int, float]
    loss: Mapping[int, float]


class Loads:
    def __init__(self, capacity: Floats, final: Floats, gain: Floats, loss: Floats) -> None:
        """`gain` and `loss` are the totals of all moves, whether they can be made or not."""
        limit = np.maximum(capacity, final) + _SLACK_MBPS
        self.now: list[float] = (final + loss - gain).tolist()
        self.limit: list[float] = limit.tolist()
        self.capacity: list[float] = np.maximum(capacity, _SLACK_MBPS).tolist()
        self.crowded = frozenset(np.flatnonzero(final + loss > limit).tolist())
        """The links that some order would overload."""

    def room(self, move: Move) -> float:
        """The part of the move that fits."""
        parts = ((self.limit[at] - self.now[at]) / mbps for at, mbps in self._gains(move))
        return min(1.0, min(parts, default=1.0))

    def overload(self, move: Move, part: float = 1.0, after: Sequence[Move] = ()) -> float:
        """The highest utilization among the links that it takes over their limit, or zero."""
        worst = 0.0
        for at, mbps in self._gains(move):
            load = self.now[at] + part * mbps + sum(_net(one, at) for one in after)
            if load > self.limit[at]:
                worst = max(worst, load / self.capacity[at])
        return worst

    def relief(self, move: Move) -> float:
        return sum(mbps for at, mbps in move.loss.items() if at in self.crowded)

    def start(self, move: Move, part: float) -> None:
        for at, mbps in move.gain.items():
            self.now[at] += part * mbps

    def _gains(self, move: Move) -> Iterable[tuple[int, float]]:
        return ((at, mbps) for at, mbps in move.gain.items() if at in self.crowded)


def next_wave(
    loads: Loads, ready: Sequence[Move], soon: Iterable[Move], least_part: Callable[[Move], float]
) -> Wave:
    """`soon` are worth waiting for, and all other moves are stuck.

    `least_part` is the smallest step of a move, which is 1 where the router cannot split.
    """
    crowded = loads.crowded
    wave = {move.tunnel: 1.0 for move in ready if crowded.isdisjoint(move.gain)}
    if len(wave) == len(ready):
        return wave
    touched = {move: list(crowded.intersection((*move.gain, *move.loss))) for move in ready}
    rivals = [move for move in ready if move.tunnel not in wave]
    joined = _roots(crowded, (touched[move] for move in rivals))
    under_way = [*soon, *(move for move in ready if move.tunnel in wave)]
    awaited = {joined[link] for move in under_way for link in crowded.intersection(move.loss)}
    groups = defaultdict(list)
    for move in rivals:
        groups[joined[touched[move][0]]].append(move)
    for root, group in groups.items():
        if root not in awaited:
            free = _independent(loads, group)
            wave |= _advance(loads, free, cache(least_part)) if free else _fitting(loads, group)
    return wave


def _roots(links: Iterable[int], together: Iterable[Sequence[int]]) -> dict[int, int]:
    """For each link, one that stands for all that are joined to it.

    scipy's DisjointSet would do, but importing it costs the daemon 35 MB.
    """
    parent = {link: link for link in links}

    def root(link: int) -> int:
        while parent[link] != link:
            parent[link] = parent[parent[link]]
            link = parent[link]
        return link

    for some in together:
        for link in some:
            parent[root(link)] = root(some[0])
    return {link: root(link) for link in parent}


def _independent(loads: Loads, moves: list[Move]) -> list[Move]:
    """Those that would fit in the end even if the stuck moves never came."""
    while True:
        end = list(loads.now)
        for move in moves:
            for at in (*move.gain, *move.loss):
                end[at] += _net(move, at)
        kept = [move for move in moves if all(end[at] <= loads.limit[at] for at in move.gain)]
        if len(kept) == len(moves):
            return kept
        moves = kept


def _advance(loads: Loads, moves: list[Move], least_part: Callable[[Move], float]) -> Wave:
    # A move that frees nothing can only be in the way, so it goes last.
    helpful = sorted(filter(loads.relief, moves), key=loads.relief, reverse=True) or moves
    if len(helpful) <= MOST_SEARCHED:
        overload, order = _best_order(loads, helpful)
        if not overload or all(least_part(move) == 1 for move in helpful):
            return _fitting(loads, order, in_turn=True) or {order[0].tunnel: 1.0}
    if wave := _fitting(loads, helpful):
        return wave
    for move in helpful:
        if (part := loads.room(move)) > 0 and part >= least_part(move):
            loads.start(move, part)
            wave[move.tunnel] = part
    if wave:
        return wave
    least_bad = min(helpful, key=lambda move: loads.overload(move, least_part(move)))
    return {least_bad.tunnel: least_part(least_bad)}


def _fitting(loads: Loads, moves: Iterable[Move], in_turn: bool = False) -> Wave:
    wave = {}
    for move in moves:
        if loads.room(move) == 1:
            loads.start(move, 1.0)
            wave[move.tunnel] = 1.0
        elif in_turn:
            break
    return wave


def _best_order(loads: Loads, moves: list[Move]) -> tuple[float, tuple[Move, ...]]:
    """The order with the least overload when the moves are made one by one."""

    @cache
    def finish(done: frozenset[Move]) -> tuple[float, tuple[Move, ...]]:
        best: tuple[float, tuple[Move, ...]] | None = None
        made = [move for move in moves if move in done]
        for move in moves:
            if move not in done:
                overload = loads.overload(move, after=made)
                if best is None or overload < best[0]:
                    later, order = finish(done | {move})
                    if best is None or later < best[0]:
                        best = max(overload, later), (move, *order)
        return best or (0.0, ())

    return finish(frozenset())


def _net(move: Move, link: int) -> float:
    return move.gain.get(link, 0.0) - move.loss.get(link, 0.0)
