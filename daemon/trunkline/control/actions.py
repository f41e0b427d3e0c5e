"""What the controllers did, for the decision log."""

from dataclasses import dataclass
from enum import StrEnum

from trunkline.model.arrays import Floats


class Kind(StrEnum):
    REBALANCE = "rebalance"
    ALLOCATION = "allocation"
    REDIMENSION = "redimension"
    ALERT = "alert"
    FAILOVER = "failover"


@dataclass(frozen=True, eq=False)
class Action:
    kind: Kind
    rule: str
    text: str
    """One sentence, with the measurement behind the action."""
    changes: int = 0
    """The trunks whose split, or the shares whose allocation, it changed."""
    trunk_mbps: Floats | None = None
    """For REDIMENSION, the measured rate of each of the configuration's trunks, or NaN."""
    moved_mbps: float = 0.0
    lost_mbps: float = 0.0
    """For FAILOVER, the planned bandwidth that changed paths, and that has none left."""
