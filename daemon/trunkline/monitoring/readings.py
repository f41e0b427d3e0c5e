"""What a source hands to the hub, and what it hears back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from trunkline.model.arrays import Floats

CLOCK_SLACK_S = 5.0
"""How far ahead of our clock a time may be before it is in the future."""

UP_BY_OPER_STATUS = {1: 1.0, 2: 0.0, 3: 0.0, 4: float("nan"), 5: float("nan"), 6: 0.0, 7: 0.0}
"""RFC 2863's up, down, testing, unknown, dormant, notPresent and lowerLayerDown."""


class Kind(StrEnum):
    LINKS = "links"
    CLASSES = "classes"
    TRUNKS = "trunks"
    STATUS = "status"


class Source(StrEnum):
    """The first with a fresh rate is used. The newest would flap between sources that differ."""

    SNMP = "snmp"
    SNMP_FAR_END = "snmp-far-end"
    ROUTER = "router"
    PROMETHEUS = "prometheus"
    PUSH = "push"


NAMED_BY = {
    Kind.LINKS: ("link",),
    Kind.CLASSES: ("link", "class"),
    Kind.TRUNKS: ("from", "to", "class"),
    Kind.STATUS: ("link",),
}


@dataclass(frozen=True, eq=False)
class Readings:
    source: Source
    kind: Kind
    names: Sequence[Sequence[str]]
    """A column for each of the kind's NAMED_BY."""
    values: Floats
    """Mbit/s. A status is 1 for up, 0 for down and NaN for unknown."""
    start: Floats | float
    end: Floats | float
    """The interval that each is the mean of, in seconds of the epoch."""


@dataclass(frozen=True)
class Ignored:
    kind: Kind
    reason: str
    count: int
    examples: tuple[str, ...]
    """The first few, quoted."""

    def __str__(self) -> str:
        return f"{self.count:,} of {self.kind} ignored, {self.reason}: {', '.join(self.examples)}"


@dataclass
class Receipt:
    accepted: int = 0
    late: int = 0
    """Older than what the same source had already given."""
    ignored: list[Ignored] = field(default_factory=list)
