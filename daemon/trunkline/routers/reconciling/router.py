"""What one router has, lacks and was last told, and when to try it again."""

from collections.abc import Mapping
from dataclasses import replace

from trunkline.routers.driver import Change, Driver, State
from trunkline.routers.intent import Intent, Lsp, Split, Tunnel
from trunkline.routers.reconciling.jobs import Item, Job, Outcome, items
from trunkline.routers.reconciling.snapshot import RouterState, RouterView

REREAD_S = 30.0
_FIRST_RETRY_S, _HUNG_AFTER_S = 0.5, 60.0


def backoff_s(tries: int) -> float:
    return min(REREAD_S, _FIRST_RETRY_S * 2.0 ** min(tries, 16))


class Router:
    def __init__(self, driver: Driver, intent: Intent) -> None:
        self.driver, self.node, self.able = driver, intent.node, driver.abilities
        self.view = RouterView(self.able, intent)
        self.job: Job | None = None
        self.read_at = self._started_at = 0.0
        self._reads = self.version = 0
        self.doubts: dict[Tunnel, list[Split]] = {}
        """Splits that were sent, and may or may not be in force."""
        self.adding: set[str] = set()
        self.removing: set[str] = set()
        """Both since the last report."""
        self.lacking: list[Lsp] = []
        self.unsettled: dict[Tunnel, float] = {}
        """Each with the time when it last got on, or could have."""
        self.leftovers: list[str] = []
        self.unused_since: dict[str, float] = {}
        self._retries: dict[Item, tuple[int, float]] = {}

    @property
    def is_heard(self) -> bool:
        return self.view.checked is not None and not self.view.error

    def is_due(self, item: Item, now: float) -> bool:
        return item not in self._retries or self._retries[item][1] <= now

    def has_tried(self, item: Item) -> bool:
        return item in self._retries

    def held(self, tunnel: Tunnel) -> Mapping[str, float]:
        return self.view.report.splits.get(tunnel, {})

    def may_use(self, tunnel: Tunnel, name: str) -> bool:
        doubts = self.doubts.get(tunnel, ())
        return name in self.held(tunnel) or any(name in split.lsps for split in doubts)

    def is_rid_of(self, lsp: Lsp) -> bool:
        may_have = lsp.name in self.view.report.lsps or lsp.name in self.adding
        can_tell = self.is_heard and not self.able.writes_only
        return can_tell and not may_have and not self.may_use(lsp.tunnel, lsp.name)

    def aim(self, view: RouterView, now: float) -> None:
        old, new = self.view.intent, view.intent
        for item in [*self._retries, *self.unsettled]:
            if isinstance(item, Tunnel) and old.splits.get(item) is not new.splits.get(item):
                self._retries.pop(item, None)
                self.unsettled.pop(item, None)
        self.view, self.read_at, self._reads = view, now, 0
        self._recount(now)

    def begin(self, change: Change | None, known: Mapping[str, Lsp], now: float) -> Job:
        self.job = Job(self.driver, self.view.intent, dict(known), change)
        self.read_at, self._started_at = float("inf"), now
        if change:
            self._reads = 0 if not all(map(self.has_tried, items(change))) else self._reads
            self.version += 1
            self.adding.update(lsp.name for lsp in change.lsps)
            self.removing.update(change.removed_lsps)
            for tunnel in (*(split.tunnel for split in change.splits), *change.removed_splits):
                if not self.has_tried(tunnel):
                    self.unsettled[tunnel] = now
            for split in change.splits:
                if split not in (doubts := self.doubts.setdefault(split.tunnel, [])):
                    doubts.append(split)
        return self.job

    def finish(self, job: Job, outcome: Outcome, now: float) -> None:
        refusals, report = dict(self.view.refusals), outcome.report
        for item in items(job.change) if job.change else ():
            if isinstance(item, Tunnel) and (
                job.intent.splits.get(item) is not self.view.intent.splits.get(item)
            ):
                continue  # The answer is about a split that is no longer wanted.
            tries = self._retries.get(item, (0, now))[0]
            self._retries[item] = tries + 1, now + backoff_s(tries)
            refusals.pop(item, None)
        refusals |= {item: str(why) for item, why in outcome.refusals.items()}
        view = replace(self.view, refusals=refusals, error=outcome.error)
        if report:
            for tunnel in self.unsettled:
                if report.splits.get(tunnel, {}) != self.held(tunnel):
                    self._retries.pop(tunnel, None)
                    self.unsettled[tunnel] = now
            pending = {name for name, one in report.lsps.items() if one.state is State.PENDING}
            self.doubts = {
                tunnel: unanswered
                for tunnel, splits in self.doubts.items()
                if (unanswered := [one for one in splits if not pending.isdisjoint(one.lsps)])
            }
            self.adding, self.removing = set(), set()
            view = replace(view, report=report, checked=job.intent)
        self.view, self.job = view, None
        self._recount(now)
        is_at_rest = self.view.state in (RouterState.IN_STEP, RouterState.FILES)
        self.read_at = min(self.read_at, now + (REREAD_S if is_at_rest else backoff_s(self._reads)))
        self._reads = 0 if is_at_rest else self._reads + 1
        self.view = replace(self.view, retry_at=None if is_at_rest else self.read_at)

    def explain(self, detail: str) -> None:
        if self.view.state is RouterState.CHANGING and self.view.detail != detail:
            self.view = replace(self.view, detail=detail)

    def check_hanging(self, now: float) -> None:
        if self.job and not self.view.error and now - self._started_at > _HUNG_AFTER_S:
            self.view = replace(self.view, error="its driver does not return")
            self._recount(now)

    def _recount(self, now: float) -> None:
        self.version += 1
        view, intent, report = self.view, self.view.intent, self.view.report
        if not self.able.writes_only:
            self.lacking = [
                lsp
                for name, lsp in intent.lsps.items()
                if not (view.has_checked(lsp) and view.reports(name))
            ]
            checked = view.checked.splits if view.checked else {}
            tunnels = [
                tunnel
                for tunnel, split in intent.splits.items()
                if checked.get(tunnel) is not split
                or tunnel in report.outdated_splits
                or tunnel not in report.splits
            ]
            tunnels += [tunnel for tunnel in report.splits if tunnel not in intent.splits]
            tunnels += [*view.objections, *self.doubts]
            if not self.able.prepares:
                tunnels += [lsp.tunnel for lsp in self.lacking]
            self.unsettled = {tunnel: self.unsettled.get(tunnel, now) for tunnel in tunnels}
            self.leftovers = [name for name in report.lsps if name not in intent.lsps]
        names = [lsp.name for lsp in self.lacking]
        to_do: set[Item] = {*names, *self.unsettled, *self.leftovers, *report.outdated_queues}
        self._retries = {item: one for item, one in self._retries.items() if item in to_do}
        since = self.unused_since
        self.unused_since = {name: since[name] for name in self.leftovers if name in since}
        refusals = {item: why for item, why in view.refusals.items() if item in to_do}
        failed = (report.lsps[name] for name in names if name in report.lsps)
        faults = [*view.objections.values(), *refusals.values()]
        faults += [one.detail or "an LSP failed" for one in failed if one.state is State.FAILED]
        state = self._state(bool(faults), bool(to_do) or view.checked is not intent)
        detail = view.error or next(iter(faults), "")
        self.view = replace(view, refusals=refusals, state=state, detail=detail)

    def _state(self, has_faults: bool, has_work: bool) -> RouterState:
        if self.view.error:
            return RouterState.FAILING if self.able.writes_only else RouterState.UNREACHABLE
        if self.view.checked is None:
            return RouterState.UNKNOWN
        if has_faults or has_work:
            return RouterState.FAILING if has_faults else RouterState.CHANGING
        return RouterState.FILES if self.able.writes_only else RouterState.IN_STEP
