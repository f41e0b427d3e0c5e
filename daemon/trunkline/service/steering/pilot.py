"""Decides when the controllers get a new configuration, and when they take a step."""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from operator import is_

from trunkline.model.plan import PeriodPlan
from trunkline.model.routing import Routing
from trunkline.monitoring.monitor import Monitor, Pulse
from trunkline.monitoring.settings import MonitoringSettings
from trunkline.policy.consumers.reactions import compile_reactions
from trunkline.repository.feed import Rules
from trunkline.service.bookings.register import Register
from trunkline.service.custody import Custody
from trunkline.service.demand_orders import Redimension
from trunkline.service.enforced_rules import EnforcedRules
from trunkline.service.journal import Journal, Trouble
from trunkline.service.sizing.resizing import Resizing
from trunkline.service.steering.helm import Helm
from trunkline.service.steering.link_history import LinkHistory
from trunkline.service.steering.live import Live
from trunkline.service.steering.rulebook import Rulebook, bound_policy
from trunkline.service.steering.source_alarm import SourceAlarm
from trunkline.service.steering.traffic_history import TrafficHistory
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.threads import alongside
from trunkline.service.view import View

_STEP_S, _RETRY_S, _LONGEST_STOP_S = 0.05, 5.0, 3.0
# Routers answer one by one, and a step after each would leave no time for anything else.
_REST_PER_WORK, _LONGEST_REST_S = 3, 5.0
_STUCK_AFTER_S = 240.0
_STUCK = "Nothing reacts to load or to failures, since a step of the controllers does not end."


class Pilot:
    """It steps in a thread of its own, so that slow work delays no boundary."""

    def __init__(
        self,
        settings: MonitoringSettings,
        journal: Journal,
        custody: Custody,
        rules: EnforcedRules,
        order: Callable[[Redimension], None],
        resizing: Resizing,
        uptime: Callable[[], float],
    ) -> None:
        self._journal, self._custody, self._uptime = journal, custody, uptime
        self.resizing = resizing
        self.monitor = Monitor(settings, journal.clock)
        self.helm, self.history = Helm(journal, custody, order), TrafficHistory(journal)
        self.link_history = LinkHistory()
        self._rulebook = Rulebook(journal, rules, custody.view.standing.paused)
        self._sources, self._lock = SourceAlarm(journal), threading.Lock()
        self._followed: tuple[Monitor, PeriodPlan] | None = None
        self._installed: tuple[PeriodPlan, Rules | None, Register] | None = None
        self._stepped: tuple[Pulse, frozenset[str], bool] | None = None
        self._rest_until_s = self._retry_at_s = 0.0
        self._reacts = self._rebalances = self._has_said_so = self._is_stuck = False
        self._alive_at_s = uptime()

    @property
    def lacks_measurements(self) -> bool:
        """Whether there are rules that react, and nothing has ever been measured."""
        return self._reacts and not self.helm.has_measured

    def live(self) -> Live | None:
        """For the configuration in force, which may mean waiting for a step to end."""
        if not self._is_current():
            with self._lock, self._guarded():
                self._follow(self._custody.view)
        return self.helm.live if self._is_current() else None

    def reconfigure(self, monitor: Monitor) -> None:
        """The old monitor stays if it does the same, so that a reload loses no readings."""
        self._sources.forget_pushes()
        if monitor.setup != self.monitor.setup:
            with self._lock:
                old, self.monitor = self.monitor, monitor
            old.close()

    def step(self) -> None:
        with self._lock, self._guarded():
            self._sources.check(self.monitor, self._journal.clock())
            if self._follow(view := self._custody.view):
                self._react(view)
                self.resizing.step(self._custody, self._journal.clock())
                self.link_history.take(self.helm.live, self._journal.clock())

    @contextmanager
    def stepping(self) -> Iterator[None]:
        def keep_stepping(stop: threading.Event) -> None:
            while not stop.wait(_STEP_S):
                self.step()
                self._alive_at_s = self._uptime()

        with alongside("steering", keep_stepping, _LONGEST_STOP_S):
            yield

    def check_stepping(self) -> bool:
        """Returns whether the thread of `stepping` is well, and keeps the alarm about that."""
        was_stuck = self._is_stuck
        self._is_stuck = self._uptime() - self._alive_at_s > _STUCK_AFTER_S
        if self._is_stuck:
            self._journal.raise_alarm(Trouble.CONTROL, _STUCK)
        elif was_stuck:
            self._journal.clear_alarm(Trouble.CONTROL, "The controllers work again.")
        return not self._is_stuck

    def _is_current(self) -> bool:
        live, configuration = self.helm.live, self._custody.view.configuration
        is_followed = self._followed == (self.monitor, configuration)
        return is_followed and live is not None and live.configuration is configuration

    def _follow(self, view: View) -> bool:
        """Returns whether the controllers are ready for a step."""
        kept, configuration = view.current, view.configuration
        if kept is None or configuration is None:
            return False
        network, rules = kept.plan.network, self._rulebook.rules(view.standing.paused)
        old, is_due = self._installed, self._uptime() >= self._retry_at_s
        try:
            wanted = configuration, rules, view.bookings
            # Only route management minds the bookings, which may change often.
            matters = wanted if self._rebalances else wanted[:2]
            if is_due and not (old and all(map(is_, old, matters))):
                self._followed = None
                reactions = compile_reactions(bound_policy(rules, kept), network, configuration)
                self._rebalances = any(one.rebalance for one in reactions.rules)
                if self._rebalances:
                    booked = view.bookings.peaks(kept.plan, configuration, self._journal.clock())
                    reactions = replace(reactions, booked=booked)
                self.helm.install(network, configuration, reactions, view)
                self._installed, self._stepped = wanted, None
                self._reacts = bool(reactions.rules)
        finally:  # Link status must keep coming even if the controllers fail.
            if self._followed != (self.monitor, configuration):
                live = self.helm.live
                is_live = live and live.configuration is configuration
                routing = live.routing if live and is_live else Routing.planned(configuration)
                self.monitor.follow(network, configuration, routing, self._journal.clock())
                self._followed = self.monitor, configuration
        if is_due:
            self.resizing.follow(kept, rules, self._journal.clock())
        return is_due

    def _react(self, view: View) -> None:
        now, began_s, standing = self._journal.clock(), self._uptime(), view.standing
        pulse, last = self.monitor.pulse(now), self._stepped
        state = pulse, standing.all_links_down, standing.paused
        is_urgent = last is None or last[1:] != state[1:]
        if state == last or (began_s < self._rest_until_s and not is_urgent):
            return
        self.helm.has_measured |= pulse.arrivals > 0
        if self.lacks_measurements and not self._has_said_so:
            self._has_said_so = True
            text = "The policy reacts to load, but no measurement has arrived yet."
            self._journal.note(Decision(Kind.MONITORING, text))
        self.resizing.sizer.hear(self.history.take(self.monitor, now), now)
        # Readings that have only gone stale are no reason to act.
        may_act = is_urgent or (last is not None and last[0].arrivals != pulse.arrivals)
        if self.helm.react(self.monitor, view, may_act=may_act):
            self._stepped, ended_s = state, self._uptime()
            self._rest_until_s = ended_s + min(
                _REST_PER_WORK * (ended_s - began_s), _LONGEST_REST_S
            )
            self._journal.clear_alarm(Trouble.CONTROL, "The controllers work again.")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._retry_at_s, self._stepped = self._uptime() + _RETRY_S, None
            place = traceback.extract_tb(error.__traceback__)[-1]
            fault = f"{error!r} at {place.filename}:{place.lineno}"
            if Trouble.CONTROL not in self._journal.alarms:
                self._journal.raise_alarm(Trouble.CONTROL, f"Nothing reacts to load: {fault}")
