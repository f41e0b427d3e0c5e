"""Failover: protected trunks leave links that are down at once, whatever the other rules say."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trunkline.control.actions import Action, Kind
from trunkline.control.installation import Installation
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.failover import hit
from trunkline.model.routing import Routing
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import counted, first_few

_MOST_NAMED = 4


class Switchover:
    """What becomes of the `wanted` routing while only some links are `up`."""

    def __init__(self, installed: Installation, wanted: Routing, up: Bools) -> None:
        self._installed, self._up, self.routing = installed, up, wanted
        count, owner = len(installed.configuration.trunks), wanted.paths.trunk
        self.held = np.zeros(count, bool)
        """Per trunk, whether failover has moved it. Route management leaves those alone."""
        self._cut_off = self.held
        if not len(wanted.backups) or up.all():
            return
        affected = np.zeros(count, bool)
        affected[owner[wanted.backups]] = True
        affected &= self._per_trunk(wanted.share * hit(wanted.paths, ~up)) > 0
        share = wanted.surviving_share(~up)
        # An alternate has no backup. A trunk that is wholly on those falls back on its plan.
        planned = installed.planned.surviving_share(~up)
        share = np.where(self._per_trunk(share)[owner] > 0, share, planned)
        self.held = affected & (self._per_trunk(share) > 0)
        self._cut_off = affected & ~self.held
        self.routing = replace(wanted, share=np.where(self.held[owner], share, wanted.share))

    def actions_since(self, before: "Switchover") -> Iterator[Action]:
        """One for each Protect rule whose trunks have moved or have lost their last path."""
        configuration, paths = self._installed.configuration, self.routing.paths
        backups, placed = configuration.backups, self._per_trunk(paths.bandwidth_mbps)
        moved = self._per_trunk(np.maximum(self.routing.share - before.routing.share, 0.0))
        moved[self._cut_off] = 0.0
        lost = self._cut_off & ~before._cut_off
        rule = np.zeros(len(moved), np.int64)
        rule[backups.paths.trunk] = backups.rule
        for number in np.unique(rule[(moved > 0) | lost]).tolist():
            own = rule == number
            changes = int(np.count_nonzero(moved[own]))
            moved_mbps, lost_mbps = float(moved[own] @ placed[own]), float(placed[own & lost].sum())
            trunks = f"{counted(changes, 'trunk')} moved {format_bandwidth(moved_mbps)}"
            where = "to backups" if (before._up & ~self._up).any() else "back"
            effects = [f"{trunks} {where}"] if changes else []
            effects += [f"{format_bandwidth(lost_mbps)} has no path left"] if lost_mbps else []
            text = f"{self._cause(before)}, so {' and '.join(effects)}."
            yield Action(
                Kind.FAILOVER, backups.rules[number], text, changes, None, moved_mbps, lost_mbps
            )

    def _cause(self, before: "Switchover") -> str:
        failed, back = (
            np.flatnonzero(before._up & ~self._up),
            np.flatnonzero(self._up & ~before._up),
        )
        return f"{self._named(failed)} down" if len(failed) else f"{self._named(back)} usable again"

    def _named(self, links: Ints) -> str:
        ids = [self._installed.network.links[link].id for link in links]
        return f"{first_few(ids, _MOST_NAMED)} {'is' if len(links) == 1 else 'are'}"

    def _per_trunk(self, per_path: Floats) -> Floats:
        sums = np.bincount(self.routing.paths.trunk, per_path, len(self.held))
        return sums.astype(np.float64, copy=False)
