"""Matches the trunks and LSPs of two configurations by names and link ids, a column at a time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan

ABSENT = -1

_Keys = NDArray[np.uint64]
_RELATIVE_NOISE, _ABSOLUTE_NOISE = 1e-6, 1e-9


@dataclass(frozen=True, eq=False)
class LspChanges:
    added: Ints
    """LSPs of the new configuration."""
    removed: Ints
    """LSPs of the old one."""
    resized: Ints
    """A row of old LSPs, above a row of the new ones that they became."""
    trunks: Ints
    """Two rows likewise, with a column for each trunk of either side. A trunk may be ABSENT."""
    moved_mbps: Floats
    """Per column of `trunks`: the less of what its paths lose and what its paths gain."""


def differ(old: Floats, new: Floats) -> Bools:
    """By more than rounding. NaN stands for a missing value, and differs from any number."""
    noise = _ABSOLUTE_NOISE + _RELATIVE_NOISE * np.maximum(old, new)
    changed: Bools = (np.abs(new - old) > noise) | (np.isnan(old) != np.isnan(new))
    return changed


def picked(values: Floats, index: Ints, absent: float = np.nan) -> Floats:
    return np.append(values, absent)[index]


def lsp_changes(networks: tuple[Network, Network], periods: Iterable[PeriodPlan]) -> LspChanges:
    keys, (old, new) = _KeyMaker(), periods
    old_trunks, old_paths, old_lsps = keys.of(networks[0], old)
    new_trunks, new_paths, new_lsps = keys.of(networks[1], new)
    before, after = old.lsps.bandwidth_mbps, new.lsps.bandwidth_mbps

    _, kept_old, kept_new = np.intersect1d(old_lsps, new_lsps, True, return_indices=True)
    resized = np.stack([kept_old, kept_new])[:, differ(before[kept_old], after[kept_new])]

    old_trunk, new_trunk, trunk_count = _numbered(old_trunks, new_trunks)
    trunks = np.full((2, trunk_count), ABSENT)
    trunks[0, old_trunk], trunks[1, new_trunk] = range(len(old_trunk)), range(len(new_trunk))
    old_path, new_path, path_count = _numbered(old_paths, new_paths)
    owner = np.zeros(path_count, np.int64)
    owner[old_path], owner[new_path] = old_trunk[old.lsps.trunk], new_trunk[new.lsps.trunk]
    had, has = _sums(old_path, before, path_count), _sums(new_path, after, path_count)
    change = np.where(differ(had, has), has - had, 0.0)
    gained, lost = (_sums(owner, np.maximum(way, 0), trunk_count) for way in (change, -change))
    in_order = np.lexsort((trunks[0], trunks[1]))
    return LspChanges(
        added=np.delete(np.arange(len(after)), kept_new),
        removed=np.delete(np.arange(len(before)), kept_old),
        resized=resized[:, np.argsort(resized[1])],
        trunks=trunks[:, in_order],
        moved_mbps=np.minimum(gained, lost)[in_order],
    )


class _KeyMaker:
    """A key is a sum of random 64-bit numbers, one for each name in what it stands for.

    A path without loops is known by its set of links. Two of a million keys are equal by chance
    less than once in ten million comparisons.
    """

    def __init__(self) -> None:
        self._random = np.random.PCG64(0)
        self._known: dict[tuple[str, str], int] = {}

    def of(self, network: Network, period: PeriodPlan) -> tuple[_Keys, _Keys, _Keys]:
        """For each trunk, for each LSP's trunk and path, and for each LSP itself."""
        nodes, lsps = [node.name for node in network.nodes], period.lsps
        trunks = (
            self._keys("from", nodes)[period.trunks.source]
            + self._keys("to", nodes)[period.trunks.target]
            + self._keys("class", period.trunks.classes)[period.trunks.traffic_class]
        )
        along = self._keys("link", (link.id for link in network.links))[lsps.links]
        paths = trunks[lsps.trunk] + np.add.reduceat(along, lsps.start[:-1])
        each = paths.copy()
        each[list(lsps.rules)] += self._keys("rule", lsps.rules.values())
        # One rule may pin a path twice.
        order = np.argsort(each, kind="stable")
        repeat = np.arange(len(each)) - np.searchsorted(each[order], each[order])
        each[order] += repeat.astype(np.uint64)
        return trunks, paths, each

    def _keys(self, kind: str, names: Iterable[str]) -> _Keys:
        known, draw = self._known, self._random.random_raw
        return np.array([known.setdefault((kind, name), draw()) for name in names], np.uint64)


def _numbered(old: _Keys, new: _Keys) -> tuple[Ints, Ints, int]:
    """Equal keys get equal numbers, from zero up to the count."""
    distinct, numbers = np.unique(np.concatenate([old, new]), return_inverse=True)
    return numbers[: len(old)], numbers[len(old) :], len(distinct)


def _sums(groups: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count).astype(np.float64)
