"""Chooses each backup for the load that the failures of its LSP would put on its links."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning.protection.finder import Batch, Finder
from trunkline.dimensioning.protection.kernel import Strain
from trunkline.dimensioning.warm_start import carried_over
from trunkline.model.arrays import Floats, Ints
from trunkline.model.lsp_tables import select
from trunkline.model.network import Network
from trunkline.model.plan import NO_LSPS, Lsps, PeriodPlan

_MOST_CELLS = 2**24
"""Of the table of links and failures. Beyond that, several failures count as one."""
_FEWEST_PASSES, _MOST_PASSES, _JOBS_SERVED = 2, 8, 200_000
_WORTHWHILE = 1.2
_LOYALTY = 3.0
"""A backup in force stays until it costs so many times more: as it does if it is three times as
long, or if it fills a link that is above the plan's peak by 15% more."""


Earlier = tuple[Network, PeriodPlan]


def spread(finder: Finder, lsps: Lsps, kinds: Ints, load: Floats, earlier: Earlier | None) -> Batch:
    """A job for each LSP. The large ones choose first, and then all choose again in turn."""
    batch, capacity = finder.around(lsps, kinds), finder.problem.network.capacities
    jobs, per_capacity = batch.jobs, 1 / np.where(capacity > 0, capacity, np.inf)
    columns = min(len(finder.risks), max(_MOST_CELLS // len(load), 1))
    peak = max((load * per_capacity).max(), np.finfo(float).eps)
    strain = Strain(load, per_capacity / peak, np.zeros((len(load), columns)))
    size = np.frexp(lsps.bandwidth_mbps / lsps.bandwidth_mbps.max())[1] // 2
    order = np.lexsort((jobs["target"], jobs["mask"], -size))
    if earlier:
        _adopt(finder, batch, lsps, earlier)
        finder.run(batch, order, strain, searching=False)
    jobs["loyalty"], inherited = np.where(jobs["length"], _LOYALTY, _WORTHWHILE), batch.used
    for _ in range(min(max(_JOBS_SERVED // len(jobs), _FEWEST_PASSES), _MOST_PASSES)):
        before = batch.used
        finder.run(batch, order, strain)
        jobs["loyalty"][jobs["start"] >= inherited] = _WORTHWHILE
        if batch.used == before:
            break
    return batch


def _adopt(finder: Finder, batch: Batch, lsps: Lsps, earlier: Earlier) -> None:
    """Each job starts from the backup that its LSP had, or else from another of its trunk."""
    active, backups = earlier[1].lsps, earlier[1].backups
    old = _renumbered(finder, backups.paths, earlier)
    old = select(old, np.flatnonzero(finder.allowed(old)))
    if not len(old):
        return
    stood_for = _renumbered(finder, select(active, backups.protects), earlier)
    keys = dict(
        zip(stood_for.bandwidth_mbps.tolist(), finder.keys(stood_for).tolist(), strict=True)
    )
    places = {keys.get(number): at for at, number in enumerate(old.bandwidth_mbps.tolist())}
    of_trunk = np.searchsorted(old.trunk, lsps.trunk) % len(old)
    own = np.array(list(map(places.get, finder.keys(lsps).tolist(), of_trunk.tolist())))
    batch.jobs["start"] = old.start[own]
    batch.jobs["length"] = np.where(old.trunk[own] == lsps.trunk, np.diff(old.start)[own], 0)
    batch.found, batch.used = old.links.astype(np.int64), len(old.links)


def _renumbered(finder: Finder, paths: Lsps, earlier: Earlier) -> Lsps:
    """Those that still exist, each with its old number, from 1, in place of a bandwidth."""
    numbered = replace(
        paths, bandwidth_mbps=np.arange(1, len(paths) + 1, dtype=np.float64), rules={}
    )
    alone = replace(earlier[1], lsps=numbered, alternates=NO_LSPS)
    return carried_over(earlier[0], alone, finder.problem.network, finder.problem.trunks)
