"""Decides which rules the measurements trigger, and where."""

from dataclasses import dataclass

import numpy as np

from trunkline.control.installation import Installation
from trunkline.control.marks import Marks, elapsed
from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import COMPARE
from trunkline.model.measurements import Measurements
from trunkline.model.reactions import Comparison, Load, Reaction
from trunkline.model.units import format_bandwidth, format_percent

LONGEST_GAP_S = 3600.0
"""A longer time that no measurement covers restarts the `for` timers."""


@dataclass(frozen=True, eq=False)
class Readings:
    """One step's measurements, in the terms of conditions. A link that is down reads NaN."""

    installed: Installation
    measured: Measurements
    now: float
    since: Floats
    loads: dict[Load, Floats]
    """linkLoad has one row, and classLoad one per class."""
    allocation: Floats

    @staticmethod
    def of(
        installed: Installation, measured: Measurements, allocation: Floats, up: Bools
    ) -> "Readings":
        now = measured.time.timestamp()
        link = np.where(up, known(measured.link_mbps) * installed.per_capacity, np.nan)
        rate = np.where(up, known(measured.class_mbps), np.nan)
        with np.errstate(divide="ignore"):
            share = np.divide(rate, allocation, out=rate.copy(), where=rate > 0)
        since = np.where(np.isnan(measured.link_since), now, measured.link_since)
        loads = {Load.LINK: link[None, :], Load.CLASS: share}
        return Readings(installed, measured, now, since, loads, allocation)

    def describe(self, row: int, link: int, by_class: bool) -> str:
        """Such as `A->B is at 91%`."""
        name = self.installed.network.links[link].id
        rate, allocation = self.measured.class_mbps[row, link], self.allocation[row, link]
        if not by_class or np.isnan(self.loads[Load.CLASS][row, link]):
            return f"{name} is at {format_percent(self.loads[Load.LINK][0, link])}"
        figures = f"{format_bandwidth(rate)} with {format_bandwidth(allocation)} allocated"
        return f"{self.installed.classes[row]} on {name} carries {figures}"


def known(rates: Floats) -> Floats:
    """NaN in place of what no link can carry."""
    return np.where((rates >= 0) & (rates < np.inf), rates, np.nan)


@dataclass(frozen=True, eq=False)
class Verdict:
    """One rule against one step's readings. Arrays are per class and link."""

    reaction: Reaction
    readings: Readings
    fires: Bools
    cleared: Bools
    """Where the condition is known not to hold, whatever `for` and missing measurements say."""

    @property
    def by_class(self) -> bool:
        comparisons = (one for case in self.reaction.cases for one in case.comparisons)
        return any(one.load is Load.CLASS for one in comparisons)

    def evidence(self, among: Bools) -> str:
        """The measurement at the most extreme of these queues."""
        by_class, first = self.by_class, self.reaction.cases[0].comparisons[0]
        load = self.readings.loads[Load.CLASS if by_class else Load.LINK]
        extreme = np.nan_to_num(load if first.sign[0] == ">" else -load, nan=-1e300)
        row, link = divmod(int(np.where(among, extreme, -np.inf).argmax()), among.shape[1])
        return self.readings.describe(row, link, by_class)


def timer_name(comparison: Comparison) -> str:
    return f"{comparison.load} {comparison.sign} {comparison.value!r}"


def timer_names(installed: Installation) -> set[str]:
    cases = (case for reaction in installed.reactions.rules for case in reaction.cases)
    return {timer_name(one) for case in cases for one in case.comparisons}


def judge(readings: Readings, timers: Marks) -> list[Verdict]:
    """Advances the timers, and gives a verdict for each rule, the strongest first."""
    results: dict[Comparison, tuple[Bools, Bools]] = {}
    verdicts = []
    for reaction in readings.installed.reactions.rules:
        fires, may_hold = np.zeros((2, *readings.installed.shape), bool)
        for case in reaction.cases:
            all_last, all_may = case.queues, case.queues
            for comparison in case.comparisons:
                if comparison not in results:
                    results[comparison] = _compare(comparison, readings, timers)
                lasts, may = results[comparison]
                all_last, all_may = all_last & lasts, all_may & may
            fires |= all_last
            may_hold |= all_may
        verdicts.append(Verdict(reaction, readings, fires, ~may_hold))
    return verdicts


def _compare(comparison: Comparison, readings: Readings, timers: Marks) -> tuple[Bools, Bools]:
    """Where it has held for long enough, and where it holds or is unknown."""
    load = readings.loads[comparison.load]
    holds: Bools = COMPARE[comparison.sign](load, comparison.value)
    may_hold = holds | np.isnan(load)
    if comparison.lasting_s:
        # Timed by the measurements' own intervals, so that one which is repeated counts once.
        began = timers.table(timer_name(comparison), comparison.load is Load.CLASS)
        began[:] = np.where(holds, np.fmin(began, readings.since), np.nan)
        holds = elapsed(began, readings.since, comparison.lasting_s) >= 0
    return holds, may_hold
