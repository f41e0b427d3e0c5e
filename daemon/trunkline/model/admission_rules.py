"""What policy asks of admission, with no trace of its syntax."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Literal, NamedTuple, Protocol

from trunkline.model.booking import Disjoint
from trunkline.model.calendar import Calendar
from trunkline.model.directives import Avoidance, Ruled

Metric = Literal["hop count", "delay", "loss"]


class Weight(StrEnum):
    """The paper's link weights A to E."""

    RESIDUAL = "residual"
    EXPONENTIAL = "exponential"
    HOPS = "hops"
    LOAD = "load"
    EXP_LOAD = "exp-load"


class Ends(NamedTuple):
    """The trunk that a booking counts as."""

    traffic_class: str
    source: int
    target: int


class Bound(NamedTuple):
    metric: Metric
    value: float
    rule: str | None


class Terms(NamedTuple):
    """What holds for one trunk in one period."""

    avoids: tuple[Avoidance, ...] = ()
    bounds: tuple[Bound, ...] = ()
    protection: tuple[tuple[Disjoint, str], ...] = ()
    """Each with its rule."""


class Shares(NamedTuple):
    """Mbit/s per class and link in one period."""

    least: Ruled
    most: Ruled
    rules: tuple[str, ...]
    """The names that the two index."""


class Rules(Protocol):
    weight: Weight
    calendar: Calendar
    classes: frozenset[str]
    """Those that have part of a link set aside even without traffic."""

    def prepare(self, trunks: Iterable[Ends]) -> None:
        """Works out the terms of many trunks at once, which is quicker than one by one."""

    def terms(self, trunk: Ends, period: str) -> Terms: ...

    def shares(self, classes: tuple[str, ...], period: str) -> Shares: ...
