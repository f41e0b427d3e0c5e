"""Checks expectations against the configurations of a plan."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from trunkline.expectations.reading import Expectation
from trunkline.model.configuration import Configuration
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan


class Counterexample(NamedTuple):
    configuration: str | None
    text: str


def needed(
    expectations: Sequence[Expectation], configurations: Iterable[Configuration]
) -> list[Configuration]:
    """Those that some expectation is about."""
    return [one for one in configurations if any(_covers(x, one.name) for x in expectations)]


def counterexamples(
    expectation: Expectation, network: Network, periods: Iterable[PeriodPlan]
) -> list[Counterexample]:
    """One for each configuration in which the expectation fails.

    A trunk may have demand in some periods only, but an expectation must be tested in one.
    """
    verdicts = {
        period.name: expectation.claim.check(network, period)
        for period in periods
        if _covers(expectation, period.name)
    }
    if not any(verdict.tested for verdict in verdicts.values()):
        return [Counterexample(None, "no trunk matches, so nothing was tested")]
    return [Counterexample(name, text) for name, (_, text) in verdicts.items() if text]


def _covers(expectation: Expectation, configuration: str) -> bool:
    return expectation.configurations is None or configuration in expectation.configurations
