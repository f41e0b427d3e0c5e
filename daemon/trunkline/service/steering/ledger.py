"""Stores the controllers' state together with the actions that led to it."""

from collections.abc import Sequence

from trunkline.control.actions import Action, Kind
from trunkline.service.demand_orders import Redimension
from trunkline.service.journal import Journal
from trunkline.service.store import controllers, files
from trunkline.service.store.controllers import Kept
from trunkline.service.store.decisions import Decision


class Ledger:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        with journal.database.reading() as connection:
            self.kept = controllers.read(connection)
        self.counts = dict.fromkeys(Kind, 0)
        """The actions since the start."""

    def commit(
        self, kept: Kept, plan: int | None, actions: Sequence[Action], order: Redimension | None
    ) -> None:
        """Raises StorageError."""
        if kept == self.kept and not actions:
            return
        with self._journal.recording() as transaction:
            controllers.write(transaction.connection, kept)
            if order:
                files.hold(transaction.connection, "redimension", order.rates)
            transaction.decisions.extend(_decision(action, plan) for action in actions)
        self.kept = kept
        for action in actions:
            self.counts[action.kind] += 1

    def note(self, plan: int | None, actions: Sequence[Action]) -> None:
        """For those that happen even if they cannot be stored."""
        for action in actions:
            self._journal.note(_decision(action, plan))
            self.counts[action.kind] += 1


def _decision(action: Action, plan: int | None) -> Decision:
    trigger = "link" if action.kind is Kind.FAILOVER else "measurement"
    return Decision(str(action.kind), action.text, trigger, action.rule, plan=plan)
