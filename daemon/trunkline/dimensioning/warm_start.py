"""Fits an earlier routing to a changed problem."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning.lsps import path_sums, select
from trunkline.dimensioning.packing import LENIENCE, additive_loss
from trunkline.dimensioning.problem import Problem
from trunkline.model.plan import Lsps


def still_valid(lsps: Lsps, problem: Problem) -> Lsps:
    """The LSPs that their trunks may still use, scaled to add up to each trunk's demand."""
    if not len(lsps):
        return lsps
    network, trunks, owner = problem.network, problem.trunks, lsps.trunk
    lengths = np.diff(lsps.start)
    keep = (lsps.bandwidth_mbps > 0) & (problem.demand[owner] > 0)
    keep &= lengths <= trunks.max_hops[owner]
    if not problem.usable.all():
        usable = problem.usable[np.repeat(problem.mask[owner], lengths), lsps.links]
        keep &= np.logical_and.reduceat(usable, lsps.start[:-1])
    for per_link, limit in (
        (network.delays, trunks.max_delay_ms),
        (additive_loss(network.losses), additive_loss(trunks.max_loss)),
    ):
        if np.isfinite(limit).any():
            keep &= path_sums(lsps, per_link) <= limit[owner] * LENIENCE
    if not keep.all():
        lsps = select(lsps, np.flatnonzero(keep))
    total = np.bincount(lsps.trunk, lsps.bandwidth_mbps)[lsps.trunk]
    return replace(lsps, bandwidth_mbps=lsps.bandwidth_mbps / total * problem.demand[lsps.trunk])
