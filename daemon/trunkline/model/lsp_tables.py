"""Arithmetic on tables of LSPs."""

from collections.abc import Sequence

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.plan import Lsps


def from_paths(
    trunks: Sequence[int], paths: Sequence[Sequence[int]], flows: Sequence[float]
) -> Lsps:
    return Lsps(
        np.array(trunks, np.int64),
        np.array(flows, np.float64),
        np.cumsum([0, *map(len, paths)], dtype=np.int64),
        np.array([link for path in paths for link in path], np.int32),
    )


def path_sums(lsps: Lsps, per_link: Floats) -> Floats:
    return np.add.reduceat(per_link[lsps.links], lsps.start[:-1]) if len(lsps) else np.zeros(0)


def select(lsps: Lsps, chosen: Ints) -> Lsps:
    """The LSPs numbered in `chosen`, in that order."""
    lengths = np.diff(lsps.start)[chosen]
    start = np.concatenate([[0], np.cumsum(lengths)])
    taken = np.repeat(lsps.start[chosen] - start[:-1], lengths)
    taken += np.arange(len(taken))
    places = np.flatnonzero(np.isin(chosen, list(lsps.rules))) if lsps.rules else ()
    rules = {int(place): lsps.rules[int(chosen[place])] for place in places}
    return Lsps(lsps.trunk[chosen], lsps.bandwidth_mbps[chosen], start, lsps.links[taken], rules)


def merge(first: Lsps, second: Lsps) -> Lsps:
    """Both tables as one. Within a trunk, those of `first` come first."""
    if not len(first):
        return second
    if not len(second):
        return first
    both = Lsps(
        np.concatenate([first.trunk, second.trunk]),
        np.concatenate([first.bandwidth_mbps, second.bandwidth_mbps]),
        np.concatenate([first.start[:-1], second.start + first.start[-1]]),
        np.concatenate([first.links, second.links]),
        {**first.rules, **{len(first) + index: rule for index, rule in second.rules.items()}},
    )
    return select(both, np.argsort(both.trunk, kind="stable"))


def mixed(takes_first: Bools, first: Lsps, second: Lsps) -> Lsps:
    """Each trunk's LSPs from one table or from the other."""
    kept, others = takes_first[first.trunk], ~takes_first[second.trunk]
    return merge(select(first, np.flatnonzero(kept)), select(second, np.flatnonzero(others)))


def crossing(lsps: Lsps, links: Bools, trunks: int) -> Bools:
    """Per trunk, whether one of its LSPs uses one of these links."""
    crosses = np.zeros(trunks, bool)
    crosses[lsps.trunk[path_sums(lsps, links.astype(float)) > 0]] = True
    return crosses
