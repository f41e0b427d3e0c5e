"""Finds the LSPs that block every backup although their trunk has a disjoint pair."""

from collections import Counter

import numpy as np

from trunkline.dimensioning.kernels.layout import NONE
from trunkline.dimensioning.protection.finder import Finder
from trunkline.dimensioning.protection.pairs import Pairs
from trunkline.dimensioning.protection.suurballe import Pair
from trunkline.model.arrays import Bools, Ints
from trunkline.model.lsp_tables import select
from trunkline.model.plan import Lsps

_GENTLE_ROUNDS = 2
"""For so many rounds a trunk loses one link of a trap, and after that all that it can spare."""


class Traps:
    """`kinds` are per trunk. Where no pair avoids them all, one that shares no link will do."""

    def __init__(self, finder: Finder, kinds: Ints, protected: Bools) -> None:
        self._finder, self._kinds, self._protected = finder, kinds, protected
        self.pairs = Pairs(finder)
        self._harmless = np.zeros(0, np.uint64)
        self._rounds: Counter[int] = Counter()
        self._kept_open: dict[int, Pair] = {}

    def among(self, lsps: Lsps) -> dict[int, Pair]:
        """For each LSP that is a trap, a pair of its trunk."""
        finder, keys = self._finder, self._finder.keys(lsps)
        new = np.flatnonzero(self._protected[lsps.trunk] & ~np.isin(keys, self._harmless))
        found: dict[int, Pair] = {}
        left = new
        for kinds in (self._kinds, 0 * self._kinds):
            some = select(lsps, left)
            batch = finder.around(some, kinds)
            finder.run(batch)
            risk = batch.jobs["shared_risk"]
            exposed = np.flatnonzero(risk != NONE)
            for job in exposed[finder.avoidable(some.trunk[exposed], risk[exposed])].tolist():
                trunk, path = int(some.trunk[job]), some.path(job).tolist()
                if pair := self.pairs.near(trunk, int(kinds[trunk]), path, batch.path(job)):
                    found[int(left[job])] = pair
            left = np.setdiff1d(left[exposed[kinds[some.trunk[exposed]] > 0]], list(found))
        self._harmless = np.append(self._harmless, keys[np.setdiff1d(new, list(found))])
        return found

    def ways_out(self, lsps: Lsps, found: dict[int, Pair], liked: Lsps) -> dict[int, Bools]:
        """For each trunk with traps, links to close to it. A path of a pair always stays open.

        So do its other LSPs and those that are `liked`, where the trap has a link of its own.
        """
        problem, closed = self._finder.problem, dict[int, Bools]()
        trapped: dict[int, list[int]] = {}
        for lsp in sorted(found):
            trapped.setdefault(int(lsps.trunk[lsp]), []).append(lsp)
        for trunk, own in trapped.items():
            self._rounds[trunk] += 1
            pair = self._kept_open.setdefault(trunk, found[own[0]])
            paths = [lsps.path(lsp).tolist() for lsp in own]
            good = [x for x in _paths_of(lsps, trunk) + _paths_of(liked, trunk) if x not in paths]
            widest = max(pair, key=lambda path: problem.network.capacities[path].min())
            paired = set(pair[0] + pair[1])
            closed[trunk] = row = np.zeros(len(problem.network.links), bool)
            for path in paths:
                for kept in (paired.union(*good), paired, set(widest)):
                    if spare := [link for link in path if link not in kept]:
                        break
                gently = self._rounds[trunk] <= _GENTLE_ROUNDS
                row[spare[len(spare) // 2] if gently else spare] = True
        return closed


def _paths_of(lsps: Lsps, trunk: int) -> list[list[int]]:
    return [
        lsps.path(lsp).tolist() for lsp in range(*np.searchsorted(lsps.trunk, [trunk, trunk + 1]))
    ]
