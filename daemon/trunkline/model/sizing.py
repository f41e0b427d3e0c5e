"""What AutoSize asks of each trunk in one period."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.demands import Trunks
from trunkline.model.directives import Directives


class Amounts(NamedTuple):
    """Each is a bandwidth or a fraction of something, and the other is zero."""

    mbps: Floats
    share: Floats

    def of(self, whole: Floats, trunks: Ints) -> Floats:
        return self.mbps[trunks] + self.share[trunks] * whole


@dataclass(frozen=True, eq=False, kw_only=True)
class Sizing(Directives):
    """The directives of a period in which some trunk is sized. Arrays have an entry per trunk."""

    size_mbps: Floats
    """What to reserve. It is the overprovisioned demand, within the bounds, until a step."""
    interval_s: Floats
    """Zero for a trunk that is not sized."""
    interval_rule: Ints
    """An index into the outcomes."""
    lowest_mbps: Floats
    highest_mbps: Floats
    reservation_weight: Amounts
    mismatch_weight: Floats
    look_ahead: Ints
    min_resize: Amounts

    @property
    def is_sized(self) -> Bools:
        return self.interval_s > 0

    def bounded(self, mbps: Floats) -> Floats:
        return np.clip(mbps, self.lowest_mbps, self.highest_mbps)


def targets_of(trunks: Trunks, directives: Directives) -> Floats:
    """What a plan is to reserve for each trunk."""
    if isinstance(directives, Sizing):
        return directives.size_mbps
    return trunks.bandwidth_mbps * (1 + directives.overprovision)
