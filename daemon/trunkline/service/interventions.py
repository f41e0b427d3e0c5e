"""An operator's say in which plan is in force: approval, rollback, pause and resumption."""

from dataclasses import replace

from trunkline.service import sentences
from trunkline.service.custody import Custody
from trunkline.service.journal import Journal
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.refusals import Refused
from trunkline.service.store import plans
from trunkline.service.store.decisions import Decision, Kind


class Interventions:
    """Any thread may call it. Methods raise Refused or StorageError, and then change nothing."""

    def __init__(self, journal: Journal, custody: Custody) -> None:
        self._journal, self._custody = journal, custody

    def approve(self, user: str, number: int | None = None) -> Decision:
        """With a `number`, only that plan, so that nobody approves one that they have not seen."""
        with self._custody.changing() as change:
            waiting, standing = change.view.waiting, change.view.standing
            if waiting is None:
                raise Refused("no plan is waiting")
            if number not in (None, standing.waiting):
                raise Refused(f"plan {standing.waiting} is waiting, and not plan {number}")
            if standing.paused or standing.held:
                why = self._custody.why_wait(waiting)
                raise Refused(f"plan {standing.waiting} waits {why}; resume first")
            text = f"Applied plan {standing.waiting}: {sentences.describe(waiting.record.figures)}"
            text += sentences.use_of_down_links(waiting.plan, standing.all_links_down)
            decision = Decision(Kind.APPLIED, text, "approval", user=user, plan=standing.waiting)
            change.apply(waiting, decision)
        return decision

    def rollback(self, user: str, number: int | None = None) -> Decision:
        """Works during a pause too, since that is when it is needed."""
        current = self._custody.view.current
        if number is None and current:
            number = current.record.replaced
        if number is None:
            raise Refused("there is no earlier plan")
        earlier = KeptPlan.load(self._journal.database, number)
        if earlier.record.applied_at is None:
            raise Refused(f"plan {number} was never in force")
        with self._custody.changing() as change:
            standing = change.view.standing
            kept = plans.find(change.transaction.connection, number)
            if change.view.current is not current or kept is None:
                raise Refused("another plan has just come into force; look at it and try again")
            text = f"Rolled back from plan {standing.plan} to plan {number}, held until resumed."
            if number == standing.plan:
                text = f"Plan {number} is already in force, and is now held until resumed."
            text += sentences.use_of_down_links(earlier.plan, standing.all_links_down)
            decision = Decision(Kind.ROLLED_BACK, text, "request", user=user, plan=number)
            change.view = replace(change.view, standing=replace(standing, held=True))
            change.apply(earlier, decision)
        return decision

    def pause(self, user: str) -> Decision:
        with self._custody.changing() as change:
            number = change.view.standing.plan
            what = f"plan {number} stays as it is" if number else "no plan is applied"
            text = f"Paused: {what} until resumed."
            decision = Decision(Kind.PAUSED, text, "request", user=user, plan=number)
            change.stand(replace(change.view.standing, paused=True), decision)
        return decision

    def resume(self, user: str) -> Decision:
        """Ends a pause and a hold. The next run applies a waiting plan, if it is still current."""
        decision = Decision(Kind.RESUMED, "Resumed: plans apply again.", "request", user=user)
        with self._custody.changing() as change:
            change.stand(replace(change.view.standing, paused=False, held=False), decision)
        self._custody.follow_clock()
        return decision
