"""States one period's trunks and directives as a routing problem."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning.limits import ROUNDING
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.requirements import Requirements
from trunkline.model.arrays import Bools, Ints
from trunkline.model.directives import DEFAULT_MAX_PATHS, Directives
from trunkline.model.network import Network
from trunkline.model.sizing import targets_of


def formulate(network: Network, requirements: Requirements, up: Bools) -> Problem:
    trunks, directives = requirements.trunks, requirements.directives
    working = network.queues(trunks.classes) & up & allotted(network, directives)
    usable, mask = _masks(working, trunks.traffic_class, directives)
    proportional = directives.settings.reduction == "Proportional"
    return replace(
        Problem.plain(network, trunks, DEFAULT_MAX_PATHS),
        demand=targets_of(trunks, directives),
        weight=directives.cost_weight,
        max_paths=directives.max_paths,
        rank=0 * trunks.traffic_class if proportional else trunks.traffic_class,
        proportional=proportional,
        usable=usable,
        mask=mask,
        class_min=directives.class_min.value,
        class_max=directives.class_max.value,
    )


def allotted(network: Network, directives: Directives) -> Bools:
    """Per class and link, whether its maximum and the others' minimums leave the class any room."""
    capacity, minimum = network.capacities, directives.class_min.value
    room = np.minimum(directives.class_max.value, capacity - minimum.sum(axis=0) + minimum)
    has_room: Bools = room > ROUNDING * capacity
    return has_room


def _masks(open_to_class: Bools, traffic_class: Ints, directives: Directives) -> tuple[Bools, Ints]:
    """Trunks that may use the same links share a row, and so a shortest-path tree."""
    options, choice = directives.avoids
    kind = choice * len(open_to_class) + traffic_class
    counts = np.bincount(kind, minlength=1)
    rows: dict[bytes, int] = {}
    row_of_kind = np.zeros(len(counts), np.int64)
    for present in np.flatnonzero(counts).tolist():
        option, its_class = divmod(present, len(open_to_class))
        row = open_to_class[its_class].copy()
        for avoidance in options[option]:
            row[avoidance.links] = False
        row_of_kind[present] = rows.setdefault(row.tobytes(), len(rows))
    usable = np.frombuffer(b"".join(rows), bool).reshape(len(rows), open_to_class.shape[1])
    return usable, row_of_kind[kind]
