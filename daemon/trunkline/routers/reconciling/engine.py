"""Decides what each router is told next. It has no thread and no clock, and calls no router."""

from collections.abc import Iterator, Mapping
from itertools import islice

from trunkline.routers.driver import Change, Driver
from trunkline.routers.intent import Intent
from trunkline.routers.reconciling.jobs import Job, Outcome, explained, items
from trunkline.routers.reconciling.orders import PATIENCE_S, Orders, Steering
from trunkline.routers.reconciling.paths import Paths
from trunkline.routers.reconciling.register import Register
from trunkline.routers.reconciling.router import Router, backoff_s
from trunkline.routers.reconciling.snapshot import Snapshot, Transition
from trunkline.routers.reconciling.targets import Targets
from trunkline.routers.reconciling.traffic import Traffic
from trunkline.routers.wanted import Goal, Translator, Wanted

BATCH = 200
"""Of each kind in one change, so that failover never waits long for a router."""
_MOST_WRITERS = 2


class Engine:
    def __init__(self, drivers: Mapping[str, Driver], default: Driver, register: Register) -> None:
        self._drivers, self._default, self._register = drivers, default, register
        self._routers: dict[str, Router] = {}
        self._running: dict[str, Router] = {}
        self._translator, self._paths = Translator(), Paths(self._routers, register)
        self._steering = Steering(self._routers, register, self._paths)
        self._goal: Goal | None = None
        self._wanted: Wanted | None = None
        self._objectors: set[str] = set()
        """Those that have answered since they objected, perhaps with a greater SID depth."""
        self._traffic: Traffic | None = None
        self._transition: Transition | None = None
        self._error: str | None = None
        self._moved_at = self._store_at = 0.0
        self._store_tries = 0

    @property
    def snapshot(self) -> Snapshot:
        views = {node: router.view for node, router in self._routers.items()}
        return Snapshot(self._goal, views, self._transition, self._error)

    def want(self, goal: Goal, now: float) -> None:
        wanted, routers = self._translator.translate(goal), self._routers
        for node in wanted.splits:
            if node not in routers:
                routers[node] = Router(
                    self._drivers.get(node, self._default), Intent(goal.network, node)
                )
        self._aim(wanted, now)
        for node in routers.keys() - wanted.splits.keys():
            del routers[node]
        self._goal, self._traffic = goal, Traffic(wanted, routers, self._register, self._traffic)

    def news(self, node: str, now: float) -> None:
        if router := self._routers.get(node):
            router.read_at = min(router.read_at, now)

    def finish(self, job: Job, outcome: Outcome, now: float) -> None:
        router = self._running.pop(job.intent.node)
        router.finish(job, outcome, now)
        if outcome.report and not router.able.writes_only:
            self._paths.forget_removed(router)
            if router.view.objections:
                self._objectors.add(router.node)

    def jobs(self, now: float) -> Iterator[Job]:
        """Failover comes first, so start each job as it comes. A router has one at a time."""
        if self._traffic is None:
            return
        if self._objectors and self._wanted:
            self._aim(self._wanted, now)
        for router in self._free():
            if orders := self._steering.failover(router, now):
                self._count(router, orders, now)
                yield self._begin(router, _change(orders), now)
        self._store(now)
        free = self._free()
        waves = self._steering.in_turn(free, self._traffic, now)
        for router in free:
            orders = dict(islice(waves.get(router.node, {}).items(), BATCH))
            change = _change(
                orders,
                Change(
                    lsps=tuple(self._paths.to_add(router, now)[:BATCH]),
                    queues=self._queues(router, now),
                    removed_lsps=tuple(self._paths.to_remove(router, now)[:BATCH]),
                ),
            )
            if items(change):
                self._count(router, orders, now)
                yield self._begin(router, change, now)
        yield from self._visits(now)
        self._follow_transition(self._traffic, now)

    def _aim(self, wanted: Wanted, now: float) -> None:
        drivers = {node: router.driver for node, router in self._routers.items()}
        views = {node: router.view for node, router in self._routers.items()}
        targets = Targets(drivers, views, self._register)
        for node, view in targets.toward(wanted, self._objectors).items():
            self._routers[node].aim(view, now)
        self._wanted, self._objectors = wanted, set()

    def _free(self) -> list[Router]:
        idle = (router for node, router in self._routers.items() if node not in self._running)
        return [router for router in idle if router.is_heard and not router.able.writes_only]

    def _visits(self, now: float) -> Iterator[Job]:
        # More writers would only take the processor from failover.
        writers = sum(router.able.writes_only for router in self._running.values())
        for node, router in self._routers.items():
            if node in self._running:
                router.check_hanging(now)
            elif router.read_at <= now and not router.able.writes_only:
                yield self._begin(router, None, now)
            elif router.read_at <= now and writers < _MOST_WRITERS:
                writers += 1
                yield self._begin(router, Change(), now)

    def _begin(self, router: Router, change: Change | None, now: float) -> Job:
        self._running[router.node] = router
        return router.begin(change, self._register.at[router.node], now)

    def _queues(self, router: Router, now: float) -> tuple[str, ...]:
        outdated = router.view.report.outdated_queues
        return tuple(link for link in sorted(outdated) if router.is_due(link, now))

    def _store(self, now: float) -> None:
        if now < self._store_at:
            return
        try:
            self._register.store()
            self._error, self._store_tries = None, 0
        except Exception as error:
            self._error = f"LSPs cannot be stored, so none gets new labels: {explained(error)}"
            self._store_at = now + backoff_s(self._store_tries)
            self._store_tries += 1

    def _count(self, router: Router, orders: Orders, now: float) -> None:
        if not orders:
            return
        fresh, last = sum(not router.has_tried(tunnel) for tunnel in orders), self._transition
        if last is None or (last.done and fresh):
            last = Transition(0.0, None, 0, False)
        self._transition, self._moved_at = last._replace(moves=last.moves + fresh), now

    def _follow_transition(self, traffic: Traffic, now: float) -> None:
        last, routers = self._transition, self._routers.values()
        if last is None or (last.done and not any(one.doubts for one in routers)):
            return
        if (worst := traffic.worst())[0] > last.worst_utilization:
            last = Transition(*worst, last.moves, last.done)
        is_over = all(len(one.unsettled) == len(one.view.objections) for one in routers)
        has_stalled = now - self._moved_at > 2 * PATIENCE_S
        self._transition = last._replace(done=last.done or is_over or has_stalled)


def _change(orders: Orders, rest: Change | None = None) -> Change:
    rest = rest or Change()
    splits = tuple(split for split in orders.values() if split)
    removed = tuple(tunnel for tunnel, split in orders.items() if split is None)
    return Change(rest.lsps, splits, rest.queues, removed, rest.removed_lsps)
