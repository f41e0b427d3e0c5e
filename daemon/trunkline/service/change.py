"""The next view, while the transaction that stores it is open."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from trunkline.service.bookings import news
from trunkline.service.bookings.ground import Ground
from trunkline.service.bookings.handover import hand_over
from trunkline.service.journal import Transaction
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.store import plans
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.plans import Standing
from trunkline.service.view import View


@dataclass
class Change:
    view: View
    transaction: Transaction
    ground: Ground
    clock: Callable[[], datetime]

    def stand(self, standing: Standing, decision: Decision) -> None:
        self.view = replace(self.view, standing=standing)
        self.transaction.decisions.append(decision)

    def apply(self, kept: KeptPlan, decision: Decision) -> None:
        """Puts the plan in force, and takes the bookings over to it. Raises Crowded."""
        now, current = self.clock(), self.view.current
        register = before = self.view.bookings
        if before.by_name:
            given = self.ground.given(kept, self.view.standing, now)
            is_new = decision.kind != Kind.ROLLED_BACK
            register = hand_over(before, given, kept.record.id, is_new=is_new)
        if kept.record.applied_at is None:
            replaced = current.record.id if current else None
            if current and current.says_the_same(kept):
                replaced = current.record.replaced
            kept = replace(kept, record=replace(kept.record, applied_at=now, replaced=replaced))
            plans.mark_applied(self.transaction.connection, kept.record)
        standing = replace(
            self.view.standing,
            plan=kept.record.id,
            waiting=None,
            configuration=kept.plan.configuration_at(now).name,
        )
        self.view = replace(
            self.view, standing=standing, current=kept, waiting=None, bookings=register
        )
        self.transaction.decisions.append(decision)
        self.transaction.decisions.extend(
            replace(decision, kind=kind, text=text) for kind, text in news.moves(before, register)
        )
