"""Picks the moves that are worth a closer look, many trunks at a time."""

from typing import NamedTuple

import numpy as np

from trunkline.control.draft import Draft
from trunkline.control.levelling import EXPONENT
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.lsp_tables import path_sums, select


class Prospect(NamedTuple):
    trunk: int
    old: int
    new: int
    saving: float
    """By what part of its price the old path must still be dearer when its turn comes."""


def prospects(
    draft: Draft, utilization: Floats, price: Floats, trunks: Ints, least: Floats, barred: Bools
) -> list[Prospect]:
    """Moves to each trunk's cheapest path that is not `barred`, the most promising first.

    Each may be worth its trunk's `least` part of the load of the hottest link that it relieves.
    """
    paths, first, owner = draft.choices.paths_of(trunks)
    table = select(draft.choices.paths, paths)
    cost = path_sums(table, price)
    cheapest = np.lexsort((cost, barred[paths], owner))[first][owner]
    # The objective is convex, so no move gains more than its slope promises.
    flow = draft.share[paths] * draft.trunk_mbps[trunks][owner]
    promise = (cost - cost[cheapest]) * flow

    lengths, links = np.diff(table.start), len(price)
    cells = np.repeat(owner * links, lengths) + table.links
    shared = np.zeros(len(trunks) * links, bool)
    shared[cells[np.repeat(cheapest == np.arange(len(paths)), lengths)]] = True
    relieved = np.where(shared[cells], 0.0, utilization[table.links])
    top = np.maximum.reduceat(relieved, table.start[:-1])
    needed = least[owner] * top**EXPONENT
    chosen = np.flatnonzero((promise > needed) & ~barred[paths[cheapest]])
    chosen = chosen[np.argsort(-promise[chosen], kind="stable")]
    saving = needed[chosen] / (flow * cost)[chosen]
    columns = trunks[owner[chosen]], paths[chosen], paths[cheapest[chosen]], saving
    return list(map(Prospect, *(column.tolist() for column in columns)))
