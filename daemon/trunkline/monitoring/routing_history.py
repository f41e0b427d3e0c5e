"""The recent routings of one configuration, to explain a counter by those that it counted."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.demands import Trunks
from trunkline.model.routing import Routing
from trunkline.monitoring.estimation import Crossings

_KEPT = 16
_INSTANT_S = 1e-3


@dataclass
class _Reign:
    routing: Routing
    start: float
    end: float = np.inf


class RoutingHistory:
    def __init__(self, trunks: Trunks, link_count: int, routing: Routing, since: float) -> None:
        self.trunks, self._shape = trunks, (len(trunks.classes), link_count)
        self._reigns = [_Reign(routing, since)]
        self._last_seen = since

    @property
    def since(self) -> float:
        return self._reigns[-1].start

    def note(self, routing: Routing, now: float, *, changed_now: bool) -> bool:
        """Returns whether it is news. Unless `changed_now`, it came some time after the last."""
        current, last_seen = self._reigns[-1], self._last_seen
        self._last_seen = now
        if now < current.start - 1:  # The clock was set back.
            self._reigns = [_Reign(routing, now)]
        elif _same(routing, current.routing):
            return False
        else:
            now = max(now, current.start)
            current.end = now if changed_now else min(now, last_seen)
            self._reigns = [*self._reigns[1 - _KEPT :], _Reign(routing, now)]
        return True

    def weights(self, start: Floats, end: Floats) -> Floats:
        """Per routing, its part of each interval. All are 0 where some of that time is unknown."""
        start = np.minimum(start, end - _INSTANT_S)
        overlaps = [np.minimum(end, one.end) - np.maximum(start, one.start) for one in self._reigns]
        parts = np.maximum(overlaps, 0) / (end - start)
        return np.where(parts.sum(axis=0) > 0.999, parts, 0)

    def crossings(self, weights: Floats) -> Crossings:
        """The routing that each link saw, given a weight per routing and link."""
        by_paths: dict[int, list[tuple[Routing, Floats]]] = {}
        for reign, weight in zip(self._reigns, weights, strict=True):
            if weight.any() or reign is self._reigns[-1]:
                by_paths.setdefault(id(reign.routing.paths), []).append((reign.routing, weight))
        pieces = []
        for group in by_paths.values():
            paths = group[0][0].paths
            lengths, links = np.diff(paths.start), paths.links.astype(np.int64)
            part = np.zeros(len(links))
            for routing, weight in group:
                part += np.repeat(routing.share, lengths) * weight.take(links)
            used = part > 0
            trunk = np.repeat(paths.trunk, lengths)[used]
            cell = self.trunks.traffic_class.take(trunk) * self._shape[1] + links[used]
            pieces.append((trunk, cell, part[used]))
        trunk, cell, part = (np.concatenate(column) for column in zip(*pieces, strict=True))
        return Crossings(trunk, cell, part, len(self.trunks), self._shape)


def _same(one: Routing, other: Routing) -> bool:
    if one is other:
        return True
    columns = ("trunk", "start", "links")
    return np.array_equal(one.share, other.share) and all(
        np.array_equal(getattr(one.paths, name), getattr(other.paths, name)) for name in columns
    )
