"""The loads that each link allows: its capacity, and its classes' minimums and maximums."""

import numpy as np

from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Floats, Ints

ROUNDING = 1e-9
"""An excess up to this share of a link's capacity is rounding, not overload."""


def utilization(work: Workspace) -> Floats:
    shares_of_capacity: Floats = work.links["load"] * work.links["per_capacity"]
    return shares_of_capacity


def class_room(work: Workspace, without: Floats | None = None) -> Floats:
    """Per link and lane: the share of the link's capacity that the class could still add.

    `without` is load, per link and lane, to leave out of the count.
    """
    links, shares = work.links, work.shares
    free, load = (links["capacity"] - links["load"])[:, None], shares["load"]
    if without is not None:
        free, load = free + without.sum(axis=1, keepdims=True), load - without
    if shares.shape[1]:
        held = np.maximum(shares["minimum"] - load, 0.0)
        free = free - held.sum(axis=1, keepdims=True) + held
        free = np.minimum(free, shares["maximum"] - load)
    room: Floats = free * links["per_capacity"][:, None]
    return room


def worst_excess(work: Workspace, without: Floats | None = None) -> float:
    """The most by which a limit is exceeded, as a share of that link's capacity; else zero."""
    return max(0.0, -float(class_room(work, without).min()))


def fits_without(work: Workspace, trunks: Ints) -> bool:
    """Whether trimming these trunks alone can end every excess."""
    return worst_excess(work, work.loads_of(trunks)) <= ROUNDING


def most_class_tolls(work: Workspace) -> float:
    """The most that any allowed loads, beyond the reserved ones, could pay in class tolls."""
    shares = work.shares
    if not shares.shape[1]:
        return 0.0
    toll = shares["toll"]
    dearest_first = np.argsort(-toll, axis=1, kind="stable")
    extra = np.take_along_axis(shares["maximum"] - shares["minimum"], dearest_first, axis=1)
    free = work.links["capacity"] - shares["minimum"].sum(axis=1)
    granted = np.clip(free[:, None] - (extra.cumsum(axis=1) - extra), 0.0, extra)
    on_extra = (np.take_along_axis(toll, dearest_first, axis=1) * granted).sum()
    return float(on_extra + (toll * (shares["minimum"] - work.problem.reserved.T)).sum())


def most_tolls(work: Workspace) -> float:
    """The same for all tolls. No routing within the limits pays more."""
    free = work.links["capacity"] - work.problem.reserved.sum(axis=0)
    return float(work.links["toll"] @ free) + most_class_tolls(work)
