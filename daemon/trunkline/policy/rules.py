"""Rules that have passed the type checks, with their values read. Consumers start from these."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:  # A run without a policy loads nothing of the language.
    from trunkline.policy.scopes import Scope
    from trunkline.policy.syntax import Document, Name, Path, Statement
    from trunkline.policy.vocabulary import Consumer

ALLOCATE_MIN, ALLOCATE_MAX = "Allocate min", "Allocate max"


class Amount(NamedTuple):
    """Mbit/s, or with `of_capacity` a fraction: of the link, or in AutoSize of the trunk."""

    value: float
    of_capacity: bool


SettingValue = float | str | Amount | tuple[tuple[str, float], ...]


class Assignment(NamedTuple):
    """Gives one value to something that can have only one. `relative` adds it instead.

    Besides the settings, that is Overprovision, ALLOCATE_MIN, ALLOCATE_MAX, UseLSP and AutoSize.
    A duration is in seconds. A HopEstimate is `Exact`, `Average` or a percentile from 0 to 100.
    """

    setting: str
    value: SettingValue
    relative: bool
    text: str
    """The action as written."""


class LspSetup(NamedTuple):
    path: "Path"
    bandwidth_mbps: float
    text: str


class Avoid(NamedTuple):
    kind: str
    """`Link`, whose target is a path, or `Node`, `Color` or `Srlg`."""
    target: "Name | Path"
    text: str


class PeriodTimes(NamedTuple):
    name: str
    spans: tuple[tuple[int, int], ...]
    """Sorted and disjoint ranges of minutes after Monday 00:00, each without its end."""
    text: str


class DrainLink(NamedTuple):
    link: "Path"
    window: tuple[datetime, datetime] | None
    text: str


class Recurrence(NamedTuple):
    """When to dimension: at an interval, or else at some minutes after Monday 00:00."""

    interval_s: float | None
    minutes: tuple[int, ...]
    text: str


class Order(NamedTuple):
    """Protect and Alert with their argument, or Rebalance and Redimension."""

    verb: str
    argument: str | None
    text: str


Effect = Assignment | LspSetup | Avoid | PeriodTimes | DrainLink | Recurrence | Order


class Bound(NamedTuple):
    term: str
    comparison: Literal[">", ">=", "<", "<="]
    value: float
    lasting_s: float = 0.0


class Case(NamedTuple):
    """One way for a condition to hold: within this scope, when all the bounds do."""

    scope: "Scope"
    bounds: tuple[Bound, ...]


class Rule(NamedTuple):
    name: str
    priority: int
    consumer: "Consumer"
    scope: "Scope"
    """Where the condition can hold, given the right numbers."""
    cases: tuple[Case, ...] | None
    """Only for a condition that compares numbers."""
    effects: tuple[Effect, ...]
    statement: "Statement"

    def orders(self, verb: str) -> list[Order]:
        return [one for one in self.effects if isinstance(one, Order) and one.verb == verb]


@dataclass(frozen=True)
class Policy:
    """Parsed and type-checked rules, in file order."""

    rules: tuple[Rule, ...] = ()
    documents: "tuple[Document, ...]" = ()
