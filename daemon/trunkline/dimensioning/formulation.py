"""States one period's trunks and directives as a routing problem."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning.problem import Problem
from trunkline.model.arrays import Bools
from trunkline.model.demands import Trunks
from trunkline.model.directives import DEFAULT_MAX_PATHS, Directives
from trunkline.model.network import Network


def class_links(network: Network, classes: tuple[str, ...]) -> Bools:
    """Per class and link, whether the link has a queue for the class."""
    served = np.ones((len(classes), len(network.links)), bool)
    for index, link in enumerate(network.links):
        if link.classes is not None:
            served[:, index] = [name in link.classes for name in classes]
    return served


def formulate(network: Network, trunks: Trunks, directives: Directives, up: Bools) -> Problem:
    open_to_class = class_links(network, trunks.classes) & up & (network.capacities > 0)
    rows: dict[bytes, int] = {}
    row_of_class = np.array(
        [rows.setdefault(row.tobytes(), len(rows)) for row in open_to_class], np.int64
    )
    usable = np.frombuffer(b"".join(rows), bool).reshape(len(rows), len(up))
    return replace(
        Problem.plain(network, trunks, DEFAULT_MAX_PATHS),
        weight=directives.cost_weight,
        max_paths=directives.max_paths,
        usable=usable,
        mask=row_of_class[trunks.traffic_class],
    )
