"""Turns allocations into the settings of each link's packet scheduler."""

from dataclasses import dataclass

import numpy as np

from trunkline.control.installation import Installation
from trunkline.model.arrays import Floats, Ints
from trunkline.model.classes import in_service_order

URGENT_BUFFER_MS = 5.0
BUFFER_MS = 50.0
SMALLEST_BUFFER_BYTES = 10 * 1500
_BYTES_PER_MBPS_MS = 125


@dataclass(frozen=True, eq=False)
class SchedulerSettings:
    """Each array has a row per class and a column per link."""

    classes: tuple[str, ...]
    priority: Ints
    """Who borrows idle capacity first. Zero is first."""
    rate_mbps: Floats
    """Guaranteed."""
    ceiling_mbps: Floats
    """With what the class borrows."""
    buffer_bytes: Ints


def scheduler_settings(installed: Installation, allocation: Floats) -> SchedulerSettings:
    classes, least = installed.classes, installed.reactions.class_min
    left = installed.network.capacities - (least.sum(axis=0) - least)
    ceiling = np.maximum(np.minimum(installed.reactions.class_max, left), allocation)
    wait_ms = np.array([URGENT_BUFFER_MS if _is_urgent(one) else BUFFER_MS for one in classes])
    buffer = np.maximum(allocation * wait_ms[:, None] * _BYTES_PER_MBPS_MS, SMALLEST_BUFFER_BYTES)
    priority = np.indices(installed.shape)[0]
    return SchedulerSettings(
        classes, priority, allocation, ceiling, buffer.round().astype(np.int64)
    )


def _is_urgent(name: str) -> bool:
    """Whether the class is served before every AF class."""
    return in_service_order(["AF", name])[0] != "AF"
