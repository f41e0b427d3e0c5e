"""What is in force and what waits, at one moment."""

from dataclasses import dataclass

from trunkline.model.plan import PeriodPlan
from trunkline.model.units import format_percent
from trunkline.service.bookings.register import Register
from trunkline.service.config_values import Approval
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.on_demand.state import OnDemand
from trunkline.service.store.plans import Standing


@dataclass(frozen=True)
class View:
    """Immutable, so that any thread can read it without waiting."""

    standing: Standing
    current: KeptPlan | None
    waiting: KeptPlan | None
    bookings: Register
    """They fit beside the plan in force."""
    on_demand: OnDemand

    @property
    def configuration(self) -> PeriodPlan | None:
        periods = self.current.plan.periods if self.current else ()
        return next((one for one in periods if one.name == self.standing.configuration), None)

    def why_wait(self, plan: KeptPlan, approval: Approval) -> str | None:
        """Words such as `for approval`, or None if the plan may come into force by itself."""
        if self.standing.paused:
            return "while changes are paused"
        if self.standing.held:
            return f"while plan {self.standing.plan} is held after a rollback"
        if approval == "never" or (self.current and self.current.says_the_same(plan)):
            return None
        if approval == "always":
            return "for approval"
        figures = plan.record.figures
        if figures.moved_share + figures.dropped_share > approval:
            does = "moves or drops" if figures.dropped_share else "moves"
            return f"for approval, as it {does} over {format_percent(approval)} of the traffic"
        return None
