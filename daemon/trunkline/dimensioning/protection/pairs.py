"""Finds two disjoint paths for a trunk within all its limits, or shows that there are none."""

from typing import NamedTuple

import numpy as np

from trunkline.dimensioning.protection.finder import Finder
from trunkline.dimensioning.protection.suurballe import Pair, Suurballe
from trunkline.model.directives import Risk
from trunkline.model.lsp_tables import from_paths

MAX_SEARCHES_PER_TRUNK = 5_000
MAX_SEARCHES = 500_000


class _Attempt(NamedTuple):
    """Two paths, each with the risks that it may not take, and the risks that they share."""

    one: list[int]
    one_banned: tuple[int, ...]
    other: list[int]
    other_banned: tuple[int, ...]
    shared: list[int]


class Pairs:
    def __init__(self, finder: Finder) -> None:
        self._finder, self._suurballe = finder, Suurballe(finder.problem.network, finder.lengths)
        self._searched: dict[tuple[int, int], Pair | None] = {}
        self._searches = 0
        self.undecided: set[int] = set()
        """The trunks for which the search reached its limit."""

    def near(self, trunk: int, kinds: int, path: list[int], backup: list[int]) -> Pair | None:
        """Starts from an LSP's path and the allowed one that shares least with it."""
        finder, problem = self._finder, self._finder.problem
        if self._searched.get((trunk, kinds), True) is None:
            return None
        usable = problem.usable[problem.mask[trunk]]
        pair = self._suurballe.pair(path, usable, bool(kinds & Risk.NODE))
        if pair is None or (
            not finder.risks.shared(*pair, kinds)
            and finder.allowed(from_paths([trunk, trunk], pair, [0, 0])).all()
        ):
            return pair
        if (trunk, kinds) not in self._searched:
            self._searched[trunk, kinds] = self._branch(trunk, kinds, backup)
        return self._searched[trunk, kinds]

    def _branch(self, trunk: int, kinds: int, start: list[int]) -> Pair | None:
        """Limits and groups make this NP-hard. A shared risk is banned for one path or the other.

        Of the shared risks it takes the one that leaves the fewest choices.
        """
        limit = min(self._searches + MAX_SEARCHES_PER_TRUNK, MAX_SEARCHES)
        stack = [one for one in self._partners(trunk, kinds, [(start, (), ())]) if one]
        while stack:
            one, one_banned, other, other_banned, shared = stack.pop()
            if not shared:
                return one, other
            if self._searches >= limit:
                self.undecided.add(trunk)
                break
            sides = [(one, one_banned, other_banned), (other, other_banned, one_banned)]
            sides = sides[: 1 if one_banned == other_banned else 2]
            asked = [(path, own, (*its, risk)) for risk in shared for path, own, its in sides]
            tried = self._partners(trunk, kinds, asked)
            if done := next((x for x in tried if x and not x.shared), None):
                return done.one, done.other
            choices = [
                [attempt for attempt in tried[at : at + len(sides)] if attempt]
                for at in range(0, len(tried), len(sides))
            ]
            fewest = min(choices, key=len)
            stack += sorted(fewest, key=lambda attempt: -len(attempt.shared))
        return None

    def _partners(
        self,
        trunk: int,
        kinds: int,
        asked: list[tuple[list[int], tuple[int, ...], tuple[int, ...]]],
    ) -> list[_Attempt | None]:
        """For each path with its bans, the one that shares least with it under the other bans."""
        finder, given = self._finder, [[*path, *banned] for path, _, banned in asked]
        start = np.cumsum([0, *map(len, given)])
        batch = finder.batch(np.full(len(asked), trunk), kinds, start, np.concatenate(given))
        batch.jobs["last"] -= [len(banned) for _, _, banned in asked]
        finder.run(batch, np.arange(len(asked)))
        self._searches += len(asked)
        if batch.jobs["gave_up"].any():
            self.undecided.add(trunk)
        return [
            _Attempt(path, own, partner, banned, finder.risks.shared(path, partner, kinds))
            if (partner := batch.path(job))
            else None
            for job, (path, own, banned) in enumerate(asked)
        ]
