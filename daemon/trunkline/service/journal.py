"""Records decisions with the changes that they describe, and keeps the alarms."""

import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from trunkline.service.store import decisions
from trunkline.service.store.database import Database, StorageError
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.schema import APPLICATION_ID

Clock = Callable[[], datetime]
Listener = Callable[[datetime, Decision], None]
"""Must return at once."""


class Trouble(StrEnum):
    """What an alarm is about."""

    POLICY_SOURCE = "policy-source"
    POLICY = "policy"
    RUN = "run"
    PLAN = "plan"
    STORAGE = "storage"
    PLAN_FILE = "plan-file"
    CONFIG = "config"
    MONITORING = "monitoring"
    CONTROL = "control"
    BOOKING = "booking"
    ROUTER = "router"


@dataclass(frozen=True)
class Alarm:
    since: datetime
    text: str
    gist: object


@dataclass(frozen=True)
class Transaction:
    connection: sqlite3.Connection
    decisions: list[Decision]


class Journal:
    def __init__(self, database: Database, clock: Clock, keep: int) -> None:
        self.database, self.clock, self.keep = database, clock, keep
        self.listeners: list[Listener] = []
        self.alarms: Mapping[Trouble, Alarm] = {}
        """Replaced and never changed, so that it can be read from any thread."""
        self._alarming = threading.RLock()

    @contextmanager
    def recording(self) -> Iterator[Transaction]:
        """Commits a change and its decisions together. Raises StorageError."""
        now, made = self.clock(), list[Decision]()
        try:
            with self.database.writing() as connection:
                yield Transaction(connection, made)
                for decision in made:
                    decisions.add(connection, now, decision, self.keep)
        except StorageError as error:
            self.raise_alarm(Trouble.STORAGE, f"The state cannot be saved: {error}")
            raise
        for decision in made:
            self._announce(now, decision)
        self.clear_alarm(Trouble.STORAGE, "The state can be saved again.")

    def probe(self) -> None:
        """Ends the alarm about storage if writing works again."""
        if Trouble.STORAGE in self.alarms:
            with suppress(StorageError), self.recording() as transaction:
                # Any write will do, and this one changes nothing.
                transaction.connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")

    def note(self, decision: Decision) -> None:
        """For what has happened whether or not it can be stored. The log gets it in any case."""
        now = self.clock()
        try:
            with self.database.writing() as connection:
                decisions.add(connection, now, decision, self.keep)
        except StorageError as error:
            self.raise_alarm(Trouble.STORAGE, f"The state cannot be saved: {error}")
        self._announce(now, decision)

    def raise_alarm(self, about: Trouble, text: str, gist: object = None) -> None:
        """Says nothing if the alarm already stands with this gist, which by default is its text."""
        with self._alarming:
            standing, gist = self.alarms.get(about), gist or text
            if standing and about is Trouble.STORAGE:
                return
            since = standing.since if standing else self.clock()
            self.alarms = {**self.alarms, about: Alarm(since, text, gist)}
            if not standing or standing.gist != gist:
                self.note(Decision(Kind.ALARM, text, str(about)))

    def clear_alarm(self, about: Trouble, text: str) -> None:
        with self._alarming:
            if about in self.alarms:
                self.alarms = {key: one for key, one in self.alarms.items() if key is not about}
                self.note(Decision(Kind.CLEARED, text, str(about)))

    def _announce(self, time: datetime, decision: Decision) -> None:
        for listener in self.listeners:
            listener(time, decision)
