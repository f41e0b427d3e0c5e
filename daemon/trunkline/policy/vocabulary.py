"""The terms, settings and verbs of the language: what each takes, and where it may stand."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple

from trunkline.model.directives import Measure
from trunkline.model.plan import Method, Objective
from trunkline.policy import quantities
from trunkline.policy.rules import Amount


class Consumer(StrEnum):
    """The component that enforces a rule."""

    DIMENSIONING = "dimensioning"
    SCHEDULER = "the scheduler"
    DRTM = "route management"
    DRSM = "resource management"
    ADMISSION = "admission"


class Subject(StrEnum):
    """What a term of a condition speaks of."""

    CLASS = "the class"
    ENDS = "the trunk's ends"
    LINK = "the link"
    PERIOD = "the period"
    WINDOW = "a time window"
    RESULT = "the result of dimensioning"
    LINK_LOAD = "a link's measured load"
    CLASS_LOAD = "a class's measured load"
    FLOW = "the source address"


class Term(NamedTuple):
    subject: Subject
    axis: str | None = None
    """For a term that is compared with names: its axis in a scope."""
    read: Callable[[str], float] | None = None
    """For a term that is compared with a number."""


class Usage(NamedTuple):
    """Where a verb or a setting may stand, and what a setting takes."""

    consumers: tuple[Consumer, ...]
    varies_by: frozenset[Subject] = frozenset()
    """What the condition of its rule may speak of."""
    needs: frozenset[Subject] = frozenset()
    """If there are any, the condition must speak of one of them."""
    read: Callable[[str], float | Amount] | None = None
    """For a number. It raises ValueError for one that is out of range."""
    read_step: Callable[[str], float] | None = None
    """For a number that Increase and Decrease can change."""
    choices: tuple[str, ...] = ()


TERMS = {
    "OA": Term(Subject.CLASS, axis="OA"),
    "Class": Term(Subject.CLASS, axis="OA"),
    "Ingress": Term(Subject.ENDS, axis="Ingress"),
    "Egress": Term(Subject.ENDS, axis="Egress"),
    "Link": Term(Subject.LINK, axis="Link"),
    "Period": Term(Subject.PERIOD, axis="Period"),
    "Source": Term(Subject.FLOW, axis="Source"),
    Measure.MAX_LINK_LOAD.value: Term(Subject.RESULT, read=quantities.percentage),
    Measure.MEAN_LINK_LOAD.value: Term(Subject.RESULT, read=quantities.percentage),
    Measure.UNPLACED_DEMAND.value: Term(Subject.RESULT, read=quantities.bandwidth),
    "linkLoad": Term(Subject.LINK_LOAD, read=quantities.percentage),
    "classLoad": Term(Subject.CLASS_LOAD, read=quantities.percentage),
}

TRUNK = frozenset({Subject.CLASS, Subject.ENDS})
MEASURED = frozenset({Subject.LINK_LOAD, Subject.CLASS_LOAD})
_PERIOD = frozenset({Subject.PERIOD})
_BY_TRUNK = _PERIOD | TRUNK
_BY_RESULT = _PERIOD | {Subject.RESULT}
_BY_SHARE = _PERIOD | {Subject.CLASS, Subject.LINK}
_LINK_LOAD = frozenset({Subject.LINK_LOAD})

_DIMENSIONING, _SCHEDULER = (Consumer.DIMENSIONING,), (Consumer.SCHEDULER,)
_DRTM, _DRSM, _ADMISSION = (Consumer.DRTM,), (Consumer.DRSM,), (Consumer.ADMISSION,)

SETUP_COSTS = {
    "LspBandwidthCost": "c_b",
    "IpSwitchingCost": "c_ip",
    "MplsSwitchingCost": "c_mpls",
    "LspHopCost": "c_s",
    "LspSignallingCost": "c_a",
    "LightpathBandwidthCost": "c_cap",
    "ElectronicSwitchingCost": "c_lambda",
    "OpticalSwitchingCost": "c_opt",
    "LightpathHopCost": "c_y",
    "LightpathSignallingCost": "c_x",
}
"""The coefficients of LspSetup, each with its symbol in the paper."""

AUTO_SIZE = "AutoSize"
SIZING_SETTINGS = {
    "MinSize": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.bandwidth),
    "MaxSize": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.positive_bandwidth),
    "MinResize": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.amount),
    "MismatchWeight": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.weight),
    "ReservationWeight": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.amount),
    "LookAhead": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.look_ahead),
}

SETTINGS = {
    "Objective": Usage(_DIMENSIONING, _BY_RESULT, choices=tuple(map(str, Objective))),
    "Method": Usage(_DIMENSIONING, _PERIOD, choices=tuple(map(str, Method))),
    "BarrierStrength": Usage(
        _DIMENSIONING,
        _BY_RESULT,
        read=quantities.barrier_strength,
        read_step=quantities.positive_number,
    ),
    "BarrierExponent": Usage(
        _DIMENSIONING,
        _BY_RESULT,
        read=quantities.barrier_exponent,
        read_step=quantities.positive_number,
    ),
    "BarrierWidth": Usage(_DIMENSIONING, _PERIOD, read=quantities.barrier_width),
    "Exponent": Usage(
        _DIMENSIONING, _BY_RESULT, read=quantities.exponent, read_step=quantities.positive_number
    ),
    "Tolerance": Usage(
        _DIMENSIONING, _BY_RESULT, read=quantities.tolerance, read_step=quantities.tolerance
    ),
    "MaxPaths": Usage(
        _DIMENSIONING, _BY_RESULT | TRUNK, read=quantities.count, read_step=quantities.count
    ),
    "CostWeight": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.weight),
    "MaxHops": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.count),
    "MaxDelay": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.delay),
    "MaxLoss": Usage(_DIMENSIONING, _BY_TRUNK, read=quantities.share),
    "HopEstimate": Usage(
        _DIMENSIONING, _BY_TRUNK, choices=("Exact", "Maximum", "Average", "Minimum", "Percentile")
    ),
    **SIZING_SETTINGS,
    "SpareCapacity": Usage(
        _DIMENSIONING, _PERIOD | {Subject.LINK}, choices=("Proportional", "Equal")
    ),
    "Reduction": Usage(_DIMENSIONING, _PERIOD, choices=("Priority", "Proportional")),
    "TimeZone": Usage(_SCHEDULER),
    "Allocation": Usage(_DRSM, _BY_SHARE | MEASURED, MEASURED, read_step=quantities.step),
    "HoldDown": Usage(_DRTM + _DRSM, read=quantities.duration),
    "Admission": Usage(_ADMISSION, choices=("Residual", "Exponential", "Hops", "Load", "Exp-Load")),
    "LspSetup": Usage(_ADMISSION, choices=("Optimal", "One-Step", "Threshold")),
    "DiscountRate": Usage(_ADMISSION, read=quantities.rate),
    **dict.fromkeys(SETUP_COSTS, Usage(_ADMISSION, read=quantities.cost)),
}

VERBS = {
    "SetupLSP": Usage(_DIMENSIONING, _BY_TRUNK),
    "Avoid": Usage(_DIMENSIONING, _BY_TRUNK),
    "Overprovision": Usage(_DIMENSIONING, _BY_TRUNK),
    AUTO_SIZE: Usage(_DIMENSIONING, _BY_TRUNK),
    "Allocate": Usage(_DIMENSIONING, _BY_SHARE),
    "Protect": Usage(_DIMENSIONING, _BY_TRUNK),
    "Dimension": Usage(_SCHEDULER),
    "Period": Usage(_SCHEDULER),
    "Drain": Usage(_SCHEDULER, _PERIOD | {Subject.WINDOW}),
    "Rebalance": Usage(_DRTM, _BY_SHARE | _LINK_LOAD, _LINK_LOAD),
    "Redimension": Usage(_DRTM + _DRSM, _BY_SHARE | MEASURED, MEASURED),
    "Alert": Usage(_DRTM + _DRSM, _BY_SHARE | MEASURED, MEASURED),
    "UseLSP": Usage(_DRTM, frozenset({Subject.FLOW}), frozenset({Subject.FLOW})),
}
"""All but Set, Increase and Decrease, which go by their setting."""


def speller(words: Iterable[str]) -> Callable[[str], str]:
    """A function that mends the letter case of these words, and leaves other words alone."""
    by_lower = {word.lower(): word for word in words}
    return lambda word: by_lower.get(word.lower(), word)


spell_term = speller(TERMS)
spell_setting = speller(SETTINGS)
spell_choice = speller(choice for setting in SETTINGS.values() for choice in setting.choices)
