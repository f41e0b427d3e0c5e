"""What policy asks of the controllers in one configuration, with no trace of its syntax."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

from trunkline.model.arrays import Bools, Floats
from trunkline.model.peaks import Peaks

DEFAULT_HOLD_DOWN_S = 300.0


class Load(StrEnum):
    LINK = "linkLoad"
    """A link's rate over its capacity."""
    CLASS = "classLoad"
    """A class's rate over its allocation on the link."""


class Comparison(NamedTuple):
    load: Load
    sign: Literal[">", ">=", "<", "<="]
    value: float
    lasting_s: float = 0.0


class Case(NamedTuple):
    """One way for a condition to hold: at these queues, when all the comparisons do."""

    queues: Bools
    """Per class and link."""
    comparisons: tuple[Comparison, ...]

    def threshold(self, load: Load) -> float:
        """The value that the load must exceed, or zero."""
        lower = (one for one in self.comparisons if one.load is load and one.sign[0] == ">")
        return max((one.value for one in lower), default=0.0)


@dataclass(frozen=True, eq=False)
class Reaction:
    rule: str
    priority: int
    cases: tuple[Case, ...]
    rebalance: bool = False
    allocation_step: float = 0.0
    """The fraction to add to an allocation. Negative takes it away."""
    redimension: bool = False
    alert: str | None = None


class PrefixRule(NamedTuple):
    """Sources whose longest match is `prefix` use the explicit LSPs of the rule `target`."""

    prefix: str
    rule: str | None
    target: str | None
    """Both are None for a hole in a shorter prefix, which follows its trunk's split."""


@dataclass(frozen=True, eq=False)
class Reactions:
    rules: tuple[Reaction, ...]
    """The strongest first."""
    hold_down_s: float
    class_min: Floats
    class_max: Floats
    """Mbit/s per class and link, as Allocate gives them."""
    prefixes: tuple[PrefixRule, ...] = ()
    """The longest first."""
    faults: tuple[tuple[str, str], ...] = ()
    """Rules that name a link that the network lacks, each with the reason."""
    booked: Peaks | None = None
    """What route management leaves free."""
