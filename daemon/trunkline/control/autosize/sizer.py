"""Says when trunks are due for a step, and which sizes to ask for. The plan holds the sizes."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from trunkline.control.autosize.meter import Meter
from trunkline.control.autosize.step import known_demand, stepped
from trunkline.model.arrays import Floats
from trunkline.model.plan import PeriodPlan, Plan
from trunkline.model.rates import Rates
from trunkline.model.sizing import Sizing
from trunkline.model.trunk_keys import keys_of, places

# A reading that just missed one step is still fresh at the next.
_FRESH_INTERVALS = 2
_MOST_STEPS_AT_ONCE = 100


class Step(NamedTuple):
    sizes: Rates
    """Of the trunks that were due and measured, also those that stay."""
    changes: bool


class Census(NamedTuple):
    trunks: int = 0
    unmeasured: int = 0
    undersized: int = 0
    """Those that are smaller than their last step asked."""


class Sizer:
    """Intervals count from the epoch, so a restart does not shift them."""

    def __init__(self) -> None:
        self._meter = Meter()
        self._installed: tuple[Plan, PeriodPlan, Sizing] | None = None
        self._intervals_s: Floats = np.zeros(0)
        self._asked_mbps: Floats = np.zeros(0)
        self._demands: dict[str, Floats] = {}
        self._checked_s: float | None = None

    def install(self, plan: Plan, configuration: PeriodPlan, sizing: Sizing | None) -> None:
        meter, old, old_keys = self._meter, self._installed, self._meter.keys
        self._installed, self._demands = (plan, configuration, sizing) if sizing else None, {}
        meter.follow(keys_of(plan.network, configuration.trunks) if sizing else ())
        if meter.keys != old_keys:
            self._asked_mbps = np.append(self._asked_mbps, np.nan)[places(meter.keys, old_keys)]
        if not sizing:
            return
        self._intervals_s = np.unique(sizing.interval_s[sizing.is_sized])
        meter.prime(configuration.target_mbps / (1 + sizing.overprovision))
        if old and old[1].situation.period != configuration.situation.period:
            was = np.append(old[1].trunks.bandwidth_mbps, np.nan)[places(meter.keys, old_keys)]
            demand = configuration.trunks.bandwidth_mbps
            meter.expect(np.where(demand == was, np.nan, demand))

    def hear(self, rates: Rates, now: datetime) -> None:
        if self._installed:
            self._meter.hear(rates, now.timestamp())

    def step(self, now: datetime) -> Step | None:
        """None if no trunk with a fresh measurement has reached the end of an interval."""
        now_s, intervals = now.timestamp(), self._intervals_s
        before_s, self._checked_s = self._checked_s, now_s
        if self._installed is None or before_s is None:
            return None
        if not len(ended := intervals[now_s // intervals != before_s // intervals]):
            return None
        _, configuration, sizing = self._installed
        # Others too, or a trunk that a new rule sizes would start from a mean over all its past.
        due = np.isin(sizing.interval_s, [0.0, *ended])
        measured = self._meter.take(due, now_s - _FRESH_INTERVALS * sizing.interval_s)
        if not len(trunks := np.flatnonzero(np.isfinite(measured) & sizing.is_sized)):
            return None
        present = configuration.target_mbps
        sizes, kinds = present.copy(), (sizing.interval_s + 1j * sizing.look_ahead)[trunks]
        for kind in np.unique(kinds):
            alike = trunks[kinds == kind]
            known = known_demand(sizing, alike, measured[alike], self._forecast, now)
            # A sample of a coarse series ends several intervals, and each has its step.
            steps = int(now_s // kind.real - before_s // kind.real)
            sizes[alike] = stepped(
                sizing, alike, present[alike], known, min(max(steps, 1), _MOST_STEPS_AT_ONCE)
            )
        self._asked_mbps[trunks] = sizes[trunks]
        keys = tuple(self._meter.keys[trunk] for trunk in trunks.tolist())
        return Step(Rates(keys, sizes[trunks]), bool((sizes != present).any()))

    def census(self, now: datetime) -> Census:
        if self._installed is None:
            return Census()
        _, configuration, sizing = self._installed
        fresh = self._meter.is_fresh(now.timestamp() - _FRESH_INTERVALS * sizing.interval_s)
        small = configuration.target_mbps < sizing.bounded(self._asked_mbps)
        sized = sizing.is_sized
        return Census(*(int(one.sum()) for one in (sized, sized & ~fresh, sized & small)))

    def _forecast(self, time: datetime) -> Floats:
        assert self._installed
        plan, now, _ = self._installed
        then = plan.configuration_at(time)
        if then.name not in self._demands:
            mbps = then.trunks.bandwidth_mbps
            if then is not now:
                found = places(self._meter.keys, keys_of(plan.network, then.trunks))
                mbps = np.append(mbps, np.nan)[found]
            self._demands[then.name] = mbps
        return self._demands[then.name]
