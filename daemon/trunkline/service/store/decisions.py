"""The decision log: what happened, what set it off, and which rule and user were behind it."""

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

_LONGEST_TEXT = 4000


class Kind(StrEnum):
    STARTED = "started"
    STOPPED = "stopped"
    RELOADED = "reloaded"
    APPLIED = "applied"
    WAITING = "waiting"
    KEPT = "kept"
    FAILED = "failed"
    RULE = "rule"
    SWITCHED = "switched"
    ROLLED_BACK = "rolled-back"
    PAUSED = "paused"
    RESUMED = "resumed"
    POLICY = "policy"
    DEMANDS = "demands"
    LINK = "link"
    BOOKING = "booking"
    MONITORING = "monitoring"
    REBALANCE = "rebalance"
    ALLOCATION = "allocation"
    REDIMENSION = "redimension"
    ALERT = "alert"
    FAILOVER = "failover"
    RESIZE = "resize"
    REQUEST = "request"
    LIGHTPATH = "lightpath"
    ROUTER = "router"
    TOKEN = "token"
    ALARM = "alarm"
    CLEARED = "cleared"


@dataclass(frozen=True)
class Decision:
    kind: str
    """A Kind, unless a later release wrote it."""
    text: str
    trigger: str | None = None
    rule: str | None = None
    user: str | None = None
    plan: int | None = None
    lightpath: Mapping[str, object] | None = field(default=None, compare=False)
    """For the webhook. It is not stored."""


@dataclass(frozen=True)
class Entry:
    id: int
    time: datetime
    decision: Decision


def add(connection: sqlite3.Connection, time: datetime, decision: Decision, keep: int) -> None:
    text = decision.text[:_LONGEST_TEXT].encode(errors="replace").decode()
    details = decision.trigger, decision.rule, decision.user, decision.plan
    cursor = connection.execute(
        "INSERT INTO decisions (time, kind, text, trigger, rule, user, plan)"
        " VALUES (?, ?, ?, ?, ?, ?, ?)",
        (time.isoformat(), str(decision.kind), text, *details),
    )
    connection.execute("DELETE FROM decisions WHERE id <= ?", ((cursor.lastrowid or 0) - keep,))


def newest(
    connection: sqlite3.Connection,
    limit: int,
    before: int | None = None,
    kind: str | None = None,
    rule: str | None = None,
    plan: int | None = None,
) -> list[Entry]:
    rows = connection.execute(
        """SELECT id, time, kind, text, trigger, rule, user, plan FROM decisions
        WHERE (:before IS NULL OR id < :before) AND (:kind IS NULL OR kind = :kind)
            AND (:rule IS NULL OR rule = :rule) AND (:plan IS NULL OR plan = :plan)
        ORDER BY id DESC LIMIT :limit""",
        {"limit": limit, "before": before, "kind": kind, "rule": rule, "plan": plan},
    )
    return [Entry(row[0], datetime.fromisoformat(row[1]), Decision(*row[2:])) for row in rows]
