"""The terms, settings and verbs of the language: what each takes, and whether it is enforced."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple

from trunkline.model.directives import Measure
from trunkline.model.plan import Objective
from trunkline.policy import quantities


class Subject(StrEnum):
    """What a term of a condition speaks of."""

    TRUNK = "trunks"
    RESULT = "the result"
    LINK = "links"
    TIME = "time"
    LOAD = "measured load"
    FLOW = "flows"


class Term(NamedTuple):
    subject: Subject
    axis: str | None = None
    """For a term that is compared with names: its axis in a scope."""
    read: Callable[[str], float] | None = None
    """For a term that is compared with a number."""


class Setting(NamedTuple):
    varies_by: frozenset[Subject] = frozenset()
    """What the condition of a rule that sets it may speak of."""
    read: Callable[[str], float] | None = None
    """For a number. It raises ValueError for one that is out of range."""
    read_step: Callable[[str], float] | None = None
    """For a number that Increase and Decrease can change."""
    choices: tuple[str, ...] = ()


TERMS = {
    "OA": Term(Subject.TRUNK, axis="OA"),
    "Class": Term(Subject.TRUNK, axis="OA"),
    "Ingress": Term(Subject.TRUNK, axis="Ingress"),
    "Egress": Term(Subject.TRUNK, axis="Egress"),
    Measure.MAX_LINK_LOAD.value: Term(Subject.RESULT, read=quantities.percentage),
    Measure.MEAN_LINK_LOAD.value: Term(Subject.RESULT, read=quantities.percentage),
    Measure.UNPLACED_DEMAND.value: Term(Subject.RESULT, read=quantities.bandwidth),
    "Link": Term(Subject.LINK),
    "Period": Term(Subject.TIME),
    "linkLoad": Term(Subject.LOAD),
    "classLoad": Term(Subject.LOAD),
    "Source": Term(Subject.FLOW),
}

_BY_RESULT = frozenset({Subject.RESULT})
SETTINGS = {
    "Objective": Setting(_BY_RESULT, choices=("Power", "MinMax", "Barrier", "Queueing")),
    "Exponent": Setting(_BY_RESULT, quantities.exponent, quantities.positive_number),
    "Tolerance": Setting(_BY_RESULT, quantities.tolerance, quantities.tolerance),
    "MaxPaths": Setting(_BY_RESULT | {Subject.TRUNK}, quantities.count, quantities.count),
    "CostWeight": Setting(),
    "MaxHops": Setting(),
    "MaxDelay": Setting(),
    "MaxLoss": Setting(),
    "HopEstimate": Setting(choices=("Exact", "Maximum", "Average", "Minimum", "Percentile")),
    "SpareCapacity": Setting(choices=("Proportional", "Equal")),
    "Reduction": Setting(choices=("Priority", "Proportional")),
    "TimeZone": Setting(),
    "Allocation": Setting(),
    "HoldDown": Setting(),
    "Admission": Setting(choices=("Residual",)),
    "LspSetup": Setting(choices=("Threshold",)),
}

# The grammar knows the whole language. A rule that goes beyond these is refused.
ENFORCED_SUBJECTS = (Subject.TRUNK, Subject.RESULT)
ENFORCED_TERMS = tuple(name for name, term in TERMS.items() if term.subject in ENFORCED_SUBJECTS)
ENFORCED_VERBS = ("Set", "Increase", "Decrease", "SetupLSP")
ENFORCED_SETTINGS = ("Objective", "Exponent", "Tolerance", "MaxPaths")
ENFORCED_CHOICES = {"Objective": tuple(objective.value for objective in Objective)}


def speller(words: Iterable[str]) -> Callable[[str], str]:
    """A function that mends the letter case of these words, and leaves other words alone."""
    by_lower = {word.lower(): word for word in words}
    return lambda word: by_lower.get(word.lower(), word)


spell_term = speller(TERMS)
spell_setting = speller(SETTINGS)
spell_choice = speller(choice for setting in SETTINGS.values() for choice in setting.choices)
