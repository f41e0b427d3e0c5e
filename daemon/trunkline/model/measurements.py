"""Measured traffic: as sources report it, and laid out for one configuration of a plan."""

from dataclasses import dataclass
from datetime import datetime

from trunkline.model.arrays import Bools, Floats

TrunkKey = tuple[str, str, str]
"""The ingress, the egress and the class, by name."""


@dataclass(frozen=True, eq=False)
class Measurements:
    """Mbit/s, numbered as in the configuration. NaN is unknown or stale, and triggers nothing."""

    time: datetime
    link_mbps: Floats
    class_mbps: Floats
    """Per class and link."""
    trunk_mbps: Floats
    trunk_estimated: Bools
    """Whether the rate was inferred from link counters and not measured."""
    link_since: Floats
    """Per link, in seconds of the epoch: the start of the interval that its rate is the mean of.
    A rate from before a change of routing says nothing of the routing since."""
