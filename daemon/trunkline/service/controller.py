"""The control loop's step, and what operators can ask of the daemon."""

import time
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from queue import SimpleQueue

from trunkline.model.network import Network
from trunkline.monitoring.monitor import Monitor
from trunkline.policy import Policy
from trunkline.repository import open_repositories
from trunkline.repository.feed import News, PolicyFeed
from trunkline.repository.store import Repository
from trunkline.schedule import Schedule
from trunkline.service.bookings.desk import Desk
from trunkline.service.bookings.replanning import Replanning
from trunkline.service.config import Config
from trunkline.service.custody import Custody
from trunkline.service.demand_orders import DemandOrders, Redimension
from trunkline.service.enforced_rules import EnforcedRules
from trunkline.service.input_files import FileWatch
from trunkline.service.interventions import Interventions
from trunkline.service.journal import Journal
from trunkline.service.laid_rates import Forecast
from trunkline.service.link_state import LinkState
from trunkline.service.on_demand.dispatch import Dispatch
from trunkline.service.outcomes import RESIZE
from trunkline.service.plan_copy import PlanCopy
from trunkline.service.policy_listener import PolicyListener
from trunkline.service.refusals import Refused, require_known
from trunkline.service.routers.fleet import Fleet
from trunkline.service.runs import SCHEDULE, Runs
from trunkline.service.sizing.resizing import Resizing
from trunkline.service.steering.pilot import Pilot
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.triggers import Trigger
from trunkline.service.uploaded_demands import UploadedDemands
from trunkline.service.workers import Notes

# Files and stores report a change at different delays, and requests come in bursts.
_WAIT_AFTER_CHANGE_S, _WAIT_AFTER_REQUEST_S = 0.6, 0.2
_PROBE_AFTER_S = 5.0


def system_clock() -> datetime:
    return datetime.now(UTC)


class Controller:
    """One thread calls `step`, `reconfigure` and `close`. Any thread may call the others, which
    raise Refused, InputError or StorageError, and have stored their change when they return."""

    def __init__(
        self,
        config: Config,
        journal: Journal,
        notes: Notes,
        uptime: Callable[[], float] = time.monotonic,
    ) -> None:
        self.config, self.journal, self._uptime = config, journal, uptime
        self.custody = Custody(journal, lambda: self.config)
        self.rules = EnforcedRules(journal)
        resizing = Resizing(lambda: self._trigger(Trigger(RESIZE)))
        self.pilot = Pilot(
            config.monitoring,
            journal,
            self.custody,
            self.rules,
            self._redimension,
            resizing,
            uptime,
        )
        self._links = LinkState(self.custody, journal.clock, lambda: self.policy, self._replan)
        self._orders = DemandOrders(journal, self.custody, self._forecast, resizing)
        self.runs = Runs(
            lambda: self.config,
            journal,
            self.custody,
            self.rules,
            self._orders,
            notes,
            lambda: self.fleet.path_limits,
        )
        self.desk = Desk(
            journal, self.custody, lambda: self.policy, lambda: self.runs.holds_bookings
        )
        self.on_demand = Dispatch(journal, self.custody, self.desk, lambda: self.policy)
        self.fleet = Fleet(config, journal, self.custody, self.pilot, self.desk, notes, uptime)
        self._replanning = Replanning(self.custody.view.bookings)
        self.interventions = Interventions(journal, self.custody)
        self.uploaded_demands = UploadedDemands(journal, lambda: self.runs.task(self.policy))
        self._listener = PolicyListener(self.rules, self.custody, notes)
        self._plan_copy = PlanCopy(journal, uptime)
        self._probe_at_s = 0.0
        self._scheduled_by = self.rules.good
        self.schedule = self._new_schedule()
        self._watch(open_repositories(config.sources.policies, config.ldap))
        self._trigger(Trigger("start"))
        if order := self._orders.redimension:
            self._redimension(order)

    def step(self) -> None:
        """Does what is due. Raises InputError if the inputs give no plan and there is none."""
        self.custody.follow_clock()
        self._links.follow(
            self.pilot.monitor, self.rules.good.revision if self.rules.good else None
        )
        self._follow_bookings()
        while not self._news.empty():
            if self._listener.hear(self._news.get()):
                self._trigger(Trigger("policy", wait_s=_WAIT_AFTER_CHANGE_S, outdates=True))
        sources = self.config.sources
        unused = sources.demands if self.uploaded_demands.in_use else None
        for path in self._files.saved(self._uptime()):
            name = "network" if path == sources.network else "demands"
            if path == unused:
                text = f"{path} has changed, but uploaded demands hold until they are withdrawn."
                self.journal.note(Decision(Kind.DEMANDS, text, name))
            else:
                self._trigger(Trigger(name, wait_s=_WAIT_AFTER_CHANGE_S, outdates=True))
        if slot := self.schedule.take_due(self.journal.clock()):
            self._trigger(Trigger(SCHEDULE, rule=slot.rule))
        settling, unsaved = self._files.is_settling(unused), self._files.unsaved(unused)
        self.runs.step(self._uptime(), settling=settling, unsaved=unsaved)
        if self.rules.good is not self._scheduled_by:
            self._scheduled_by, self.schedule = self.rules.good, self._new_schedule(self.schedule)
        self._plan_copy.follow(self.custody.view.current, self.config)
        # A probe may fit where a plan does not.
        if self._uptime() >= self._probe_at_s and not self.runs.lacks_storage:
            self._probe_at_s = self._uptime() + _PROBE_AFTER_S
            self.journal.probe()

    def reconfigure(self, config: Config) -> None:
        monitor = Monitor(config.monitoring, self.journal.clock)
        stores = open_repositories(config.sources.policies, config.ldap)
        self.fleet.reconfigure(config)
        self.config = config
        self._feed.stop.set()
        self._watch(stores)
        self.pilot.reconfigure(monitor)
        self.journal.keep = config.keep_decisions
        self.schedule = self._new_schedule(self.schedule)
        self._trigger(Trigger("reload", wait_s=_WAIT_AFTER_CHANGE_S, outdates=True))

    def close(self) -> None:
        self._feed.stop.set()
        self.runs.stop()
        self.pilot.monitor.close()

    def request_run(self, user: str) -> int:
        """Returns a ticket: the run has ended when `runs.last.ticket` is as high."""
        return self._trigger(Trigger("request", user, wait_s=_WAIT_AFTER_REQUEST_S))

    def rollback(self, user: str, plan: int | None = None) -> Decision:
        decision = self.interventions.rollback(user, plan)
        self._trigger(Trigger("rollback", user, outdates=True))
        return decision

    def resume(self, user: str) -> Decision:
        decision = self.interventions.resume(user)
        self._trigger(Trigger("resume", user))
        return decision

    def set_links(
        self, user: str, links: frozenset[str], *, up: bool, at_once: bool = False
    ) -> Decision:
        """`at_once` skips the hold-down."""
        known = self._network().link_index.keys() | self.custody.view.standing.all_links_down
        require_known("link", links, known, "a link id reads like 'A->B'")
        return self._links.mark_links(user, links, self.pilot.monitor, up=up, at_once=at_once)

    def set_nodes(
        self, user: str, nodes: frozenset[str], *, up: bool, at_once: bool = False
    ) -> Decision:
        known = self._network().node_index.keys() | self.custody.view.standing.nodes_down
        require_known("node", nodes, known, "name it as the network file does")
        return self._links.mark_nodes(user, nodes, up=up, at_once=at_once)

    def set_demands(self, user: str, content: bytes | None) -> Decision:
        """Uses these demands instead of the configured ones, or with None those again."""
        decision = self.uploaded_demands.set(user, content)
        self._trigger(Trigger("demands", user, wait_s=_WAIT_AFTER_REQUEST_S, outdates=True))
        return decision

    @property
    def policy(self) -> Policy:
        return self.rules.good.policy if self.rules.good else Policy()

    def _trigger(self, trigger: Trigger) -> int:
        return self.runs.triggers.add(trigger, self._uptime())

    def _follow_bookings(self) -> None:
        self.desk.follow()
        self.on_demand.follow()
        view, now = self.custody.view, self.journal.clock()
        is_running = bool(self.runs.running or self.runs.triggers.pending)
        if self._replanning.is_due(view, now, self._uptime(), is_running=is_running):
            self._trigger(Trigger("booking"))

    def _replan(self, user: str | None) -> None:
        self.desk.follow("link", user)
        self.on_demand.follow()
        self._trigger(Trigger("link", user, wait_s=_WAIT_AFTER_REQUEST_S, outdates=True))

    def _network(self) -> Network:
        view = self.custody.view
        if kept := view.waiting or view.current:
            return kept.plan.network
        raise Refused("there is no plan yet, so the links are not known")

    def _redimension(self, order: Redimension) -> None:
        self._orders.redimension = order
        self._trigger(Trigger("redimension", rule=order.rule))

    def _forecast(self) -> Forecast | None:
        percentile = self.config.monitoring.forecast_percentile
        buckets = self.pilot.history.recent(self.journal.clock())
        return Forecast(buckets, percentile) if buckets and percentile is not None else None

    def _watch(self, stores: Sequence[Repository]) -> None:
        sources = self.config.sources
        self._files = FileWatch(filter(None, (sources.network, sources.demands)))
        self._news: SimpleQueue[News] = SimpleQueue()
        self._feed = PolicyFeed(stores, self._news.put, self.rules.good)

    def _new_schedule(self, old: Schedule | None = None) -> Schedule:
        new = Schedule(self.policy, self.config.interval, self.journal.clock())
        return old if old and old.says_the_same(new) else new
