"""What route management takes the traffic to be, from measurements that may be noisy or late."""

import numpy as np

from trunkline.control.choices import Choices
from trunkline.control.conditions import Readings, known
from trunkline.control.draft import Draft
from trunkline.control.headroom import Headroom, limited_links
from trunkline.control.smoothing import Smoother
from trunkline.model.arrays import Bools, Floats
from trunkline.model.reactions import Load
from trunkline.model.routing import Routing


class Estimates:
    def __init__(self, choices: Choices, now: float) -> None:
        """The routing is taken to be new at `now`."""
        self._choices, installed = choices, choices.installed
        links = installed.shape[1]
        self._smoother = Smoother(links)
        self._changed_at = np.full(links, now)
        self._learnt_since = np.full(links, -np.inf)
        self._link_mbps = np.zeros(links)
        self._class_mbps = np.full(installed.shape, np.nan)
        self.trunk_mbps = installed.configuration.trunks.bandwidth_mbps
        self._latest_mbps = self.trunk_mbps
        self.guessed = np.ones(len(self.trunk_mbps), bool)
        """Per trunk, whether its rate is not a measured one."""
        self.current = np.zeros(links, bool)
        """Per link, whether it has a measurement, and one of the routing in force."""
        self._late = self.current

    def carry_over(self, choices: Choices) -> None:
        """For other rules over the same routing."""
        self._choices = choices

    def learn(self, readings: Readings) -> None:
        load, measured = readings.loads[Load.LINK][0], readings.measured
        self._changed_at = np.minimum(self._changed_at, readings.now)
        self.current = ~np.isnan(load) & (readings.since >= self._changed_at)
        self._late = ~np.isnan(load) & ~self.current
        fresh = self.current & (readings.since != self._learnt_since)
        self._learnt_since = np.where(fresh, readings.since, self._learnt_since)
        self._link_mbps = np.where(self.current, measured.link_mbps, 0.0)
        self._class_mbps = np.where(self.current, known(measured.class_mbps), np.nan)
        if fresh.any():
            gain = self._smoother.learn(np.where(fresh, load, np.nan))
            rate = known(measured.trunk_mbps)
            unknown, change = np.isnan(rate), gain * (rate - self.trunk_mbps)
            change[unknown] = 0.0
            self.guessed = measured.trunk_estimated | unknown
            self.trunk_mbps = self.trunk_mbps + change
            self._latest_mbps = np.where(unknown, self.trunk_mbps, rate)

    def draft(self, routing: Routing, up: Bools) -> Draft:
        """A link that was never measured is taken to carry what the routing sends over it."""
        choices, installed = self._choices, self._choices.installed
        utilization, class_load = self._smoother.utilization, self._class_mbps
        unmeasured = np.isnan(utilization) & up
        if unmeasured.any() or np.isnan(class_load[:, up & limited_links(installed)]).any():
            classes = installed.configuration.trunks.traffic_class
            routed = routing.class_loads(self._latest_mbps, classes, installed.shape)
            expected = routed.sum(axis=0) * installed.per_capacity
            utilization = np.where(unmeasured, expected, utilization)
            class_load = np.where(np.isnan(class_load), routed, class_load)
        utilization = np.where(up, np.nan_to_num(utilization), 0.0)
        # Limits hold for the traffic as it is, and not on average.
        headroom = Headroom(
            choices, self._latest_mbps[choices.trunks], np.nan_to_num(class_load), self._link_mbps
        )
        share, rates = routing.share[choices.places], self.trunk_mbps[choices.trunks]
        return Draft(choices, share, rates, utilization, headroom, closed=~up)

    @property
    def doubt(self) -> float:
        return self._smoother.doubt

    def awaited(self) -> Bools:
        """Per link, whether its measurement is from before the last change to its traffic."""
        return self._late

    def stale(self) -> Bools:
        """Per link, whether it was measured once and is not now."""
        return ~np.isnan(self._smoother.utilization) & ~self.current & ~self._late

    def note_change(self, change: Floats, now: float) -> None:
        """Takes what each link's utilization should gain."""
        self._smoother.shift(change)
        self._changed_at = np.where(np.abs(change) > 1e-9, now, self._changed_at)
