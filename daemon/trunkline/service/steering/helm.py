"""The reactor in the daemon. It works on a copy, which takes effect once it is stored."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np

from trunkline.control.actions import Action, Kind
from trunkline.control.reactor import Reactor
from trunkline.errors import InputError
from trunkline.model.measurements import Measurements
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.rates import Rates
from trunkline.model.reactions import Reactions
from trunkline.model.trunk_keys import keys_of
from trunkline.monitoring.monitor import Monitor
from trunkline.service.custody import Custody
from trunkline.service.demand_orders import Redimension
from trunkline.service.journal import Journal
from trunkline.service.steering.ledger import Ledger
from trunkline.service.steering.live import Live
from trunkline.service.steering.pausing import only_alert
from trunkline.service.store import decisions
from trunkline.service.store.controllers import Kept
from trunkline.service.store.database import StorageError
from trunkline.service.view import View


class Helm:
    """One thread at a time may call it, and any may read `live`."""

    def __init__(
        self, journal: Journal, custody: Custody, order: Callable[[Redimension], None]
    ) -> None:
        self._journal, self._custody, self._order = journal, custody, order
        self._reactor: Reactor | None = None
        self.ledger = Ledger(journal)
        self.has_measured = self.ledger.kept.has_measured
        self._down = custody.view.standing.all_links_down
        self.live: Live | None = None

    def install(
        self, network: Network, configuration: PeriodPlan, reactions: Reactions, view: View
    ) -> None:
        reactor = self._reactor.copy() if self._reactor else Reactor(network)
        if self._reactor is None:  # Later changes are left to a step, which logs what they cause.
            reactor.set_links_down(view.standing.all_links_down)
        reactor.install(network, configuration, reactions, self._journal.clock())
        if self._reactor is None and self.ledger.kept.state:
            try:
                reactor.restore(self.ledger.kept.state)
            except InputError as error:
                text = f"Splits and allocations start from the plan, since {error}."
                self._journal.note(decisions.Decision(decisions.Kind.MONITORING, text, "start"))
        # Or a restart would bring back splits from the last time that this configuration held.
        with suppress(StorageError):
            self.ledger.commit(Kept(reactor.saved(), self.has_measured), None, (), None)
        self._adopt(reactor, configuration, None)

    def react(self, monitor: Monitor, view: View, *, may_act: bool) -> bool:
        """Returns False, with nothing done, if the plan, links, pause or bookings have changed."""
        assert self._reactor and self.live
        network, configuration = self.live.network, self.live.configuration
        now, plan = self._journal.clock(), view.standing.plan
        measured = monitor.measurements(network, configuration, self._reactor.routing, now)
        trial, down = self._reactor.copy(), view.standing.all_links_down
        # Neither a pause nor a full disk may keep traffic from its backup.
        actions = trial.set_links_down(down)
        if not may_act:
            trial.observe(measured)
        elif view.standing.paused:
            actions += only_alert(trial, measured)
        else:
            actions += trial.step(measured)
        order = _order(actions, monitor, network, configuration, now)
        kept = Kept(trial.saved(), self.has_measured)
        try:
            with self._custody.lock:
                latest = self._custody.view
                # A stream of bookings must not keep traffic on a link that has just failed.
                is_rebooked = latest.bookings is not view.bookings and down == self._down
                if latest.standing != view.standing or (is_rebooked and _rebalances(actions)):
                    return False
                self.ledger.commit(kept, plan, actions, order)
                self._adopt(trial, configuration, measured)
                self._down = down
                if order:
                    self._order(order)
        except StorageError:
            actions = self._reactor.set_links_down(down)
            self.ledger.note(plan, actions + only_alert(self._reactor, measured))
            self._adopt(self._reactor, configuration, measured)
        monitor.follow(network, configuration, self._reactor.routing, self._journal.clock())
        return True

    def _adopt(
        self, reactor: Reactor, configuration: PeriodPlan, measured: Measurements | None
    ) -> None:
        settings = reactor.routing, reactor.scheduler, reactor.bindings
        self._reactor, self.live = (
            reactor,
            Live(reactor.network, configuration, *settings, measured),
        )


def _rebalances(actions: Sequence[Action]) -> bool:
    return any(one.kind is Kind.REBALANCE for one in actions)


def _order(
    actions: Sequence[Action],
    monitor: Monitor,
    network: Network,
    configuration: PeriodPlan,
    now: datetime,
) -> Redimension | None:
    action = next((one for one in actions if one.kind is Kind.REDIMENSION), None)
    if action is None or action.trunk_mbps is None:
        return None
    # The action knows only the plan's trunks, and traffic may have appeared on others.
    reported, _ = monitor.trunk_rates(now)
    mbps = dict(zip(reported.keys, reported.mbps.tolist(), strict=True))
    mbps.update(
        zip(keys_of(network, configuration.trunks), action.trunk_mbps.tolist(), strict=True)
    )
    rates = Rates(tuple(mbps), np.array(list(mbps.values()), float))
    return Redimension.of(action.rule, now, configuration.situation.period, rates)
