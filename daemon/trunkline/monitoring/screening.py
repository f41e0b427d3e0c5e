"""Sorts out the readings that cannot be used, and says why."""

import numpy as np

from trunkline.model.arrays import Bools
from trunkline.model.units import quoted
from trunkline.monitoring.catalog import Catalog
from trunkline.monitoring.latest import Latest
from trunkline.monitoring.readings import NAMED_BY, Ignored, Kind, Readings, Source

_EXAMPLES = 5
# A capacity may be a planning figure below the line's speed, so some excess is believed.
_MOST_TIMES_CAPACITY = 2
_NOUNS = {"link": "link", "from": "ingress node", "to": "egress node", "class": "class"}


def screened(readings: Readings, catalog: Catalog) -> tuple[Latest, list[Ignored]]:
    kind, values = readings.kind, readings.values
    usable, ignored = np.ones(len(values), bool), []

    def drop(faulty: Bools, reason: str, shown: slice = slice(None)) -> None:
        rows = np.flatnonzero(faulty & usable)
        usable[rows] = False
        if len(rows):
            names = (" ".join(one[row] for one in readings.names[shown]) for row in rows[:1000])
            examples = tuple(map(quoted, list(dict.fromkeys(names))[:_EXAMPLES]))
            ignored.append(Ignored(kind, reason, len(rows), examples))

    columns = []
    for place, axis in enumerate(NAMED_BY[kind]):
        columns.append(catalog.indices(axis, readings.names[place]))
        drop(columns[-1] < 0, f"unknown {_NOUNS[axis]}", slice(place, place + 1))
    codes = catalog.codes(kind, columns)
    _, group, copies = np.unique(codes, return_inverse=True, return_counts=True)
    drop(copies[group] > 1, "given more than once")
    if kind is Kind.STATUS:
        drop(values < 0, "not a status")
    else:
        drop(~np.isfinite(values), "not a finite number")
        drop(values < 0, "negative")
        # The others count on the router itself, whose line may be faster still.
        if readings.source in (Source.PROMETHEUS, Source.PUSH):
            limit = _MOST_TIMES_CAPACITY * catalog.capacities(kind, columns[0])
            drop(values > limit, "more than twice the capacity")
    rows = np.array(np.broadcast_arrays(values, readings.start, readings.end))
    return Latest.of(codes[usable], rows[:, usable]), ignored
