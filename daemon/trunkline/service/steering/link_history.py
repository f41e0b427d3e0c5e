"""Each link's measured and planned load over the last day, in memory and of a bounded size."""

from datetime import datetime
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.service.steering.live import Live

SPAN_S = 86_400
_FIRST_STEP_S, _MOST_SAMPLES, _MOST_VALUES = 5, 300, 4_000_000


class Sample(NamedTuple):
    start_s: int
    links: dict[str, int]
    mbps: NDArray[np.float32]
    """The highest planned and measured load in the step. Per link, and NaN if unknown."""


class Samples(NamedTuple):
    step_s: int
    items: tuple[Sample, ...]


class LinkHistory:
    """Steps are short at first, and double until a day fits. Any thread may read `samples`."""

    def __init__(self) -> None:
        self.samples = Samples(_FIRST_STEP_S, ())
        self._taken: Live | None = None

    def take(self, live: Live | None, now: datetime) -> None:
        (step_s, items), now_s = self.samples, int(now.timestamp())
        start_s = now_s - now_s % step_s
        if live is None or (live is self._taken and items[-1].start_s == start_s):
            return
        links, planned = live.network.link_index, live.configuration.links.load
        measured = live.measured.link_mbps if live.measured else planned * np.nan
        # Every plan has an index of its own, and keeping them all would cost more than the loads.
        if items and items[-1].links == links:
            links = items[-1].links
        # The clock may also have been set back.
        kept = [one for one in items if start_s - SPAN_S < one.start_s <= start_s]
        new = Sample(start_s, links, np.array([planned, measured], np.float32))
        kept = _merged([*kept, new], step_s)
        while len(kept) > min(_MOST_SAMPLES, _MOST_VALUES // (len(links) or 1)):
            step_s *= 2
            kept = _merged(kept, step_s)
        self.samples, self._taken = Samples(step_s, tuple(kept)), live


def _merged(samples: list[Sample], step_s: int) -> list[Sample]:
    """One for each step. Of a step in which the links changed, the part since then counts."""
    merged = []
    for start_s, group in groupby(samples, lambda one: one.start_s - one.start_s % step_s):
        *earlier, last = group
        mbps = last.mbps
        for one in earlier:
            if one.links is last.links:
                mbps = np.fmax(mbps, one.mbps)
        merged.append(Sample(start_s, last.links, mbps))
    return merged
