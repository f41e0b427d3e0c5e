"""What the controllers have in force, and what they last measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trunkline.control.bindings import Binding
from trunkline.control.queues import SchedulerSettings
from trunkline.model.arrays import Floats
from trunkline.model.measurements import Measurements
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.routing import Routing


@dataclass(frozen=True, eq=False)
class Live:
    """Immutable, so that any thread can read it without waiting."""

    network: Network
    configuration: PeriodPlan
    routing: Routing
    scheduler: SchedulerSettings
    bindings: tuple[Binding, ...]
    measured: Measurements | None

    @cached_property
    def utilization(self) -> Floats:
        """Per link, as measured, or NaN."""
        capacity = self.network.capacities
        shares = np.full(len(capacity), np.nan)
        if self.measured:
            np.divide(self.measured.link_mbps, capacity, out=shares, where=capacity > 0)
        return shares
