"""The daemon's decisions, on a clock that the caller moves. Dimensioning takes no time."""

from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from trunkline.configurations import configure, sizing_of
from trunkline.control.actions import Kind
from trunkline.control.autosize.report import Reporter
from trunkline.control.autosize.sizer import Sizer
from trunkline.control.autosize.sizes import ByTrunk, Sizes, by_trunk
from trunkline.control.damping import LinkDamping
from trunkline.control.reactor import Reactor
from trunkline.formats.source import Notes
from trunkline.model.calendar import Calendar
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Demands
from trunkline.model.forecast import forecast_from_history
from trunkline.model.history import History
from trunkline.model.measurements import Measurements
from trunkline.model.plan import Outcome, PeriodPlan, Plan
from trunkline.model.rates import Rates, keeping_explicit_lsps, laid_over
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import first_few
from trunkline.planning import SizedPlan, make_sized_plan
from trunkline.policy.compiler import for_network
from trunkline.policy.consumers.reactions import compile_reactions
from trunkline.policy.consumers.sizing import sizes_trunks
from trunkline.replay.inputs import Inputs
from trunkline.replay.result import LINK_DOWN, LINK_UP, PLAN, RESIZE, SWITCH, Decision
from trunkline.schedule import Schedule


class VirtualDaemon:
    configuration: PeriodPlan

    def __init__(
        self, inputs: Inputs, configured: Demands, now: datetime, down: frozenset[str], notes: Notes
    ) -> None:
        self._inputs, self._notes, self._began = inputs, notes, now
        self._down = self._unusable = down
        self._damping = LinkDamping()
        self._bound_policy = for_network(inputs.policy, inputs.network)
        self._configured = self._demands = configured
        schedule = Schedule(inputs.policy, timedelta(days=1), now)
        # A slot without a rule is the interval's, and a replay has no such setting.
        self._schedule = schedule if schedule.next.rule else None
        self._history = History()
        self._sizer, self._reporter = Sizer(), Reporter()
        self._sizes: ByTrunk = {}
        self.resizes = 0
        self.reactor = Reactor(inputs.network)
        self.reactor.set_links_down(down)
        self.decisions: list[Decision] = []
        self._dimension(now, None, "The first plan", None)
        self._follow_links(now)

    def follow_clock(self, now: datetime) -> None:
        inputs = self._inputs
        if self._schedule and (slot := self._schedule.take_due(now)):
            self._demands = forecast_from_history(
                inputs.network, self._configured, inputs.calendar, self._history.buckets()
            )
            basis = "The scheduled plan for the forecast"
            self._dimension(now, slot.rule, basis, self._plan)
        elif (due := self._plan.configuration_at(now)) is not self.configuration:
            self._install(due, now)
            text = f"The configuration for {due.name} is in force."
            self.decisions.append(Decision(now, SWITCH, None, text))
        if (step := self._sizer.step(now)) and step.changes:
            self._resize(now, by_trunk(step.sizes))

    def see_links(self, now: datetime, down: frozenset[str]) -> None:
        """Failover waits for no measurement. The new plan comes when the sample has ended."""
        for kind, links, state in (
            (LINK_DOWN, down - self._down, "Down"),
            (LINK_UP, self._down - down, "Up again"),
        ):
            if links:
                text = f"{state}: {first_few(sorted(links))}."
                self.decisions.append(Decision(now, kind, None, text))
        self._down = down
        self._follow_links(now)

    def hear(self, since: datetime, measured: Measurements, rates: Rates) -> None:
        """Reacts to a sample that has just ended. `rates` include trunks that the plan lacks."""
        now, inputs = measured.time, self._inputs
        if self._schedule:
            self._history.add(since, rates.keys, rates.mbps)
        self._sizer.hear(rates, now)
        self._follow_links(now)
        actions = self.reactor.step(measured)
        self.decisions += [Decision(now, str(x.kind), x.rule, x.text) for x in actions]
        if request := next((x for x in actions if x.kind is Kind.REDIMENSION), None):
            by_period = {self.configuration.situation.period: rates}
            self._demands = laid_over(inputs.network, self._demands, inputs.calendar, by_period)
            self._dimension(now, request.rule, "The plan for the measured demand", self._plan)
        elif self._unusable != self._planned_without:
            self._dimension(now, None, "The plan for the links that are up", self._plan)

    def hear_nothing(self, since: datetime, now: datetime) -> None:
        """Through a gap every measurement is stale, which restarts the timers of `for`."""
        links, trunks = self.configuration.links, len(self.configuration.trunks)
        nothing = np.full(len(links.up), np.nan)
        self.reactor.observe(
            Measurements(
                now,
                nothing,
                np.full(links.class_load.shape, np.nan),
                np.full(trunks, np.nan),
                np.zeros(trunks, bool),
                np.full(len(links.up), since.timestamp()),
            )
        )

    def _follow_links(self, now: datetime) -> None:
        self._unusable = self._damping.unusable(self._down, now.timestamp(), self._hold_down_s)
        actions = self.reactor.set_links_down(self._unusable)
        self.decisions += [Decision(now, str(x.kind), x.rule, x.text) for x in actions]

    def _resize(self, now: datetime, asked: ByTrunk) -> None:
        planned = self._run(now, self._plan, asked)
        if planned.sizes != self._sizes or planned.resized.made:
            self._adopt(planned, now)
        self.resizes += len(planned.resized.made)
        if entry := self._reporter.entry(planned.resized, "A plan"):
            self.decisions.append(Decision(now, RESIZE, entry.rule, entry.text))

    @cached_property
    def _as_configured(self) -> tuple[Calendar, list[Configuration]]:
        inputs = self._inputs
        return configure(inputs.network, self._configured, inputs.policy, (), self._began)

    def _run(self, now: datetime, old: Plan | None, asked: ByTrunk) -> SizedPlan:
        network, demands = self._inputs.network, self._demands
        if demands is not self._configured:
            demands = keeping_explicit_lsps(network, demands, *self._as_configured)
        return make_sized_plan(
            network,
            demands,
            self._inputs.policy,
            Sizes(self._sizes, asked),
            failed_links=self._unusable,
            in_force=old,
            now=now,
            notes=self._notes,
        )

    def _adopt(self, planned: SizedPlan, now: datetime) -> None:
        self._plan: Plan = planned.plan
        self._sizes, self._planned_without = planned.sizes, self._unusable
        self._install(self._plan.configuration_at(now), now)

    def _dimension(self, now: datetime, rule: str | None, what: str, old: Plan | None) -> None:
        self._adopt(self._run(now, old, {}), now)
        summary = self.configuration.summary
        text = f"{what} has a highest utilization of {format_percent(summary.max_utilization)}."
        if summary.unplaced_mbps:
            text += f" It leaves {format_bandwidth(summary.unplaced_mbps)} unplaced."
        if failed := [x.name for x in self.configuration.rules if x.outcome is Outcome.FAILED]:
            text += f" Failed rules: {first_few(failed)}."
        self.decisions.append(Decision(now, PLAN, rule, text))

    def _install(self, configuration: PeriodPlan, now: datetime) -> None:
        network = self._inputs.network
        reactions = compile_reactions(self._bound_policy, network, configuration)
        self.reactor.install(network, configuration, reactions, now)
        self.configuration, self._hold_down_s = configuration, reactions.hold_down_s
        if sizes_trunks(self._bound_policy):
            sizing = sizing_of(self._bound_policy, network, configuration)
            self._sizer.install(self._plan, configuration, sizing)
