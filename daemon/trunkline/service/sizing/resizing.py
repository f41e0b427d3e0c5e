"""Takes AutoSize's steps for the plan in force, and holds each until a run has served it."""

from collections.abc import Callable
from datetime import datetime

from trunkline.configurations import sizing_of
from trunkline.control.autosize.sizer import Census, Sizer
from trunkline.control.autosize.sizes import ByTrunk, by_trunk
from trunkline.model.plan import PeriodPlan
from trunkline.policy.compiler import for_network
from trunkline.policy.consumers.sizing import sizes_trunks
from trunkline.repository.feed import Rules
from trunkline.service.custody import Custody
from trunkline.service.enforced_rules import texts_of
from trunkline.service.kept_plan import KeptPlan


class Resizing:
    """The pilot's thread calls `follow` and `step`. The control loop reads and clears `asked`."""

    def __init__(self, request_run: Callable[[], object]) -> None:
        self.sizer, self._request_run = Sizer(), request_run
        self.asked: ByTrunk = {}
        self.census = Census()
        """Any thread may read it."""
        self._followed: PeriodPlan | None = None

    def follow(self, kept: KeptPlan, rules: Rules | None, now: datetime) -> None:
        """It goes by the plan's own rules, so that none acts before its plan is approved."""
        if (due := kept.plan.configuration_at(now)) is self._followed:
            return
        if rules is None or rules.revision != kept.record.policy_revision:
            rules = Rules.of(texts_of(kept.files["policy"]))
        network, sizing = kept.plan.network, None
        if sizes_trunks(rules.policy):
            sizing = sizing_of(for_network(rules.policy, network), network, due)
        self.sizer.install(kept.plan, due, sizing)
        self._followed = due

    def step(self, custody: Custody, now: datetime) -> None:
        """A step starts from the outcome of the one before, so it waits for that run's plan."""
        if self.asked:
            return
        view = custody.view
        is_followed = view.current and self._followed in view.current.plan.periods
        if not is_followed:
            return
        self.census, step = self.sizer.census(now), self.sizer.step(now)
        # A waiting plan may hold sizes that are no longer wanted.
        if step and (step.changes or view.waiting):
            self.asked = by_trunk(step.sizes)
            self._request_run()
