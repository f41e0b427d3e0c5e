"""The controllers behind one door, for the daemon and for `replay`."""

from collections.abc import Collection
from copy import deepcopy
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from trunkline.control import alerts, conditions, resources, saving
from trunkline.control.actions import Action, Kind
from trunkline.control.bindings import Binding, bind
from trunkline.control.conditions import Readings, Verdict
from trunkline.control.escalation import Escalation
from trunkline.control.installation import Installation
from trunkline.control.marks import Marks
from trunkline.control.queues import SchedulerSettings, scheduler_settings
from trunkline.control.resources import ResourceManager
from trunkline.control.routes import RouteManager
from trunkline.model.arrays import Bools, Floats
from trunkline.model.measurements import Measurements
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.reactions import Reactions
from trunkline.model.routing import Routing


@dataclass
class _Parts:
    installed: Installation
    routes: RouteManager
    resources: ResourceManager
    timers: Marks
    marks: Marks

    def lasting_marks(self) -> set[str]:
        return {resources.MARK, *alerts.mark_names(self.installed)}


class Reactor:
    """Call `install` first. A routing or an allocation that it hands out never changes."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._now_in_force: _Parts | None = None
        self._down: frozenset[str] = frozenset()
        self._up: Bools = np.ones(len(network.links), bool)
        self._escalation = Escalation()
        self._observed_at = np.inf
        self._faults: list[tuple[str, str]] = []
        self._reported: set[tuple[str, str]] = set()
        self.bindings: tuple[Binding, ...] = ()
        """The longest prefix first."""

    @property
    def _parts(self) -> _Parts:
        assert self._now_in_force is not None, "no configuration is installed"
        return self._now_in_force

    @property
    def routing(self) -> Routing:
        return self._parts.routes.routing

    @property
    def allocation(self) -> Floats:
        """Mbit/s per class and link."""
        return self._parts.resources.allocation

    @property
    def scheduler(self) -> SchedulerSettings:
        return scheduler_settings(self._parts.installed, self.allocation)

    def install(
        self, network: Network, configuration: PeriodPlan, reactions: Reactions, now: datetime
    ) -> None:
        """A new plan, period or policy. Splits and allocations stay if the paths do."""
        installed, old = Installation(network, configuration, reactions), self._now_in_force
        self.network = network
        self._now_in_force = new = _Parts(
            installed,
            RouteManager(installed, now.timestamp(), old.routes if old else None),
            ResourceManager(installed, old.resources if old else None),
            Marks(installed, old.timers.among(conditions.timer_names(installed)) if old else ()),
            Marks(installed),
        )
        if old:
            new.marks = Marks(installed, old.marks.among(new.lasting_marks()))
        self._follow_links()

    def set_links_down(self, ids: Collection[str]) -> list[Action]:
        """All those that must not be used now. Protected trunks leave them, or return, at once.

        Route management moves its other trunks at the next step.
        """
        changed, self._down = frozenset(ids) != self._down, frozenset(ids)
        return self._follow_links() if changed and self._now_in_force else []

    def observe(self, measurements: Measurements) -> None:
        """A step that changes nothing, but keeps timers and estimates up to date."""
        self._judge(measurements)

    def step(self, measurements: Measurements) -> list[Action]:
        parts, (readings, verdicts) = self._parts, self._judge(measurements)
        actions = [Action(Kind.ALERT, *one) for one in self._faults if one not in self._reported]
        self._reported = set(self._faults)
        actions += alerts.raise_alerts(verdicts, parts.marks)
        moves, route_pleas = parts.routes.act(readings, verdicts, self._up)
        shares, share_pleas = parts.resources.act(readings, verdicts, parts.marks)
        requests = self._escalation.act(readings, verdicts, route_pleas + share_pleas)
        return actions + moves + shares + requests

    def copy(self) -> "Reactor":
        """Try a step on the copy, and keep whichever of the two should be in force."""
        shared: list[object] = [self.network, self.bindings]
        if parts := self._now_in_force:
            shared += [parts.installed, parts.routes.choices, self.routing, self.allocation]
            shared += [parts.routes.wanted, parts.routes.switchover]
        return deepcopy(self, {id(one): one for one in shared})

    def saved(self) -> bytes:
        """What differs from the plan, and the waits and alerts that a restart must not repeat."""
        parts, choices = self._parts, self._parts.routes.choices
        return saving.Saved(
            parts.installed.digest,
            saving.named_splits(choices, parts.routes.wanted.share[choices.places]),
            saving.named_allocations(parts.installed, self.allocation, parts.resources.initial),
            list(parts.marks.among(parts.lasting_marks())),
            sorted(self._reported),
            parts.routes.moved_at,
            self._escalation.asked_at,
            self._escalation.wait_s,
            sorted(self._down),
        ).as_json()

    def restore(self, content: bytes) -> None:
        """Call after `install`. Splits and allocations of another configuration are left out.

        Links that were down stay so until `set_links_down` says otherwise.
        Raises InputError, and then changes nothing.
        """
        parts, saved = self._parts, saving.Saved.parse(content)
        if saved.configuration == parts.installed.digest:
            parts.routes.set_shares(saving.numbered_splits(parts.routes.choices, saved.splits))
            initial = parts.resources.initial
            allocation = saving.numbered_allocations(parts.installed, saved.allocations, initial)
            parts.resources.set_allocation(allocation)
        parts.marks = Marks(parts.installed, saved.marks)
        parts.routes.moved_at = saved.moved_at
        self._escalation = Escalation(saved.asked_at, saved.wait_s)
        self._reported = set(saved.reported)
        self.set_links_down(self._down.union(saved.links_down))

    def _follow_links(self) -> list[Action]:
        installed, numbers = self._parts.installed, self.network.link_index
        self._up = installed.configuration.links.up & (self.network.capacities > 0)
        self._up[[numbers[link] for link in self._down if link in numbers]] = False
        self.bindings, self._faults = bind(installed, self._up)
        for rule, fault in installed.reactions.faults:
            self._faults.append((rule, f"The rule watches a link in vain: {fault}."))
        return self._parts.routes.follow_links(self._up)

    def _judge(self, measurements: Measurements) -> tuple[Readings, list[Verdict]]:
        parts = self._parts
        readings = Readings.of(parts.installed, measurements, self.allocation, self._up)
        if readings.since.min(initial=np.inf) - self._observed_at > conditions.LONGEST_GAP_S:
            parts.timers = Marks(parts.installed)
        self._observed_at = readings.now
        parts.marks.not_after(readings.now)
        verdicts = conditions.judge(readings, parts.timers)
        alerts.end_episodes(verdicts, parts.marks)
        parts.routes.observe(readings)
        return readings, verdicts
