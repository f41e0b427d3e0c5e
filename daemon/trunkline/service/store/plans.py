"""The history of plans, and which of them is in force."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from typing import Any, Literal

from trunkline.service.store.files import drop_unused

DemandSource = Literal["configured", "forecast", "measured"]

_COLUMNS = "made_at, triggers, user, basis, policy_revision, links_down, figures, demands"
_SETS = ("links_down", "links_reported_down", "nodes_down", "links_at_nodes_down")


@dataclass(frozen=True)
class Figures:
    """Each is the worst among the plan's configurations. Changes are from the plan before."""

    lsps: int
    max_utilization: float
    baseline_max_utilization: float
    gap: float | None
    unplaced_mbps: float
    failed_rules: int
    lsps_added: int = 0
    lsps_removed: int = 0
    lsps_resized: int = 0
    moved_mbps: float = 0.0
    moved_share: float = 0.0
    dropped_share: float = 0.0


@dataclass(frozen=True)
class PlanRecord:
    id: int
    made_at: datetime
    triggers: tuple[str, ...]
    user: str | None
    basis: str
    """A digest of everything that the plan was made from."""
    policy_revision: str
    links_down: tuple[str, ...]
    figures: Figures
    demands: DemandSource = "configured"
    applied_at: datetime | None = None
    """When it first came into force."""
    replaced: int | None = None
    """Where a rollback from it leads."""


@dataclass(frozen=True)
class Standing:
    plan: int | None = None
    waiting: int | None = None
    configuration: str | None = None
    """The one in force."""
    paused: bool = False
    held: bool = False
    links_down: frozenset[str] = frozenset()
    """As operators have marked them."""
    links_reported_down: frozenset[str] = frozenset()
    """As monitoring last reported them."""
    nodes_down: frozenset[str] = frozenset()
    links_at_nodes_down: frozenset[str] = frozenset()
    links_held_down: Mapping[str, float] = field(default_factory=dict)
    """Those that work again, and the second of the epoch until which each stays out of use."""
    link_damping: bytes = b""
    """Each link's repair and relapses, in a format with its own version."""

    @property
    def broken_links(self) -> frozenset[str]:
        return self.links_down | self.links_reported_down | self.links_at_nodes_down

    @property
    def all_links_down(self) -> frozenset[str]:
        """Those that must not be used."""
        return self.broken_links.union(self.links_held_down)


def add(connection: sqlite3.Connection, record: PlanRecord) -> int:
    """Returns the id that the plan gets."""
    row = (
        record.made_at.isoformat(),
        json.dumps(record.triggers),
        record.user,
        record.basis,
        record.policy_revision,
        json.dumps(record.links_down),
        json.dumps(asdict(record.figures)),
        record.demands,
    )
    cursor = connection.execute(
        f"INSERT INTO plans ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row
    )
    return cursor.lastrowid or 0


def mark_applied(connection: sqlite3.Connection, record: PlanRecord) -> None:
    row = record.applied_at and record.applied_at.isoformat(), record.replaced, record.id
    connection.execute("UPDATE plans SET applied_at = ?, replaced = ? WHERE id = ?", row)


def find(connection: sqlite3.Connection, plan: int) -> PlanRecord | None:
    return next(iter(_select(connection, "WHERE id = ?", plan)), None)


def newest(connection: sqlite3.Connection, limit: int, offset: int = 0) -> list[PlanRecord]:
    return _select(connection, "ORDER BY id DESC LIMIT ? OFFSET ?", limit, offset)


def count(connection: sqlite3.Connection) -> int:
    return int(connection.execute("SELECT count(*) FROM plans").fetchone()[0])


def prune(connection: sqlite3.Connection, keep: int) -> None:
    """However old they are, the plan in force and the one that it replaced stay."""
    connection.execute(
        """DELETE FROM plans WHERE id NOT IN (
            SELECT * FROM (SELECT id FROM plans ORDER BY id DESC LIMIT ?)
            UNION SELECT coalesce(plan, 0) FROM standing
            UNION SELECT coalesce(replaced, 0) FROM plans JOIN standing ON id = plan
        )""",
        (keep,),
    )
    drop_unused(connection)


def read_standing(connection: sqlite3.Connection) -> Standing:
    names = [one.name for one in fields(Standing)]
    row = connection.execute(f"SELECT {', '.join(names)} FROM standing").fetchone()
    values = dict(zip(names, row, strict=True))
    values |= {key: bool(values[key]) for key in ("paused", "held")}
    values |= {key: frozenset(json.loads(values[key])) for key in _SETS}
    return Standing(**values | {"links_held_down": json.loads(values["links_held_down"])})


def write_standing(connection: sqlite3.Connection, standing: Standing) -> None:
    values = vars(standing) | {key: json.dumps(sorted(getattr(standing, key))) for key in _SETS}
    values["links_held_down"] = json.dumps(standing.links_held_down)
    columns = ", ".join(f"{key} = :{key}" for key in values)
    connection.execute(f"UPDATE standing SET {columns}", values)


def _select(connection: sqlite3.Connection, clause: str, *values: int) -> list[PlanRecord]:
    query = f"SELECT id, {_COLUMNS}, applied_at, replaced FROM plans {clause}"
    return [_record(row) for row in connection.execute(query, values)]


def _record(row: tuple[Any, ...]) -> PlanRecord:
    number, made_at, triggers, user, basis, revision, down, figures, demands, applied, replaced = (
        row
    )
    return PlanRecord(
        number,
        datetime.fromisoformat(made_at),
        tuple(json.loads(triggers)),
        user,
        basis,
        revision,
        tuple(json.loads(down)),
        Figures(**json.loads(figures)),
        demands,
        applied and datetime.fromisoformat(applied),
        replaced,
    )
