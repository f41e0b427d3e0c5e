"""Collects the reasons for a run, so that those that arrive together make one."""

import threading
from dataclasses import dataclass

_LONGEST_WAIT_S, _LONGEST_WAIT_FOR_FILES_S = 2.0, 4.0


@dataclass(frozen=True)
class Trigger:
    name: str
    user: str | None = None
    rule: str | None = None
    wait_s: float = 0.0
    """How long to wait for others."""
    outdates: bool = False
    """Whether an input has changed, so that a run under way works on old data."""


@dataclass(frozen=True)
class Batch:
    ticket: int
    """That of its last trigger."""
    triggers: tuple[Trigger, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(trigger.name for trigger in self.triggers))

    @property
    def user(self) -> str | None:
        return ", ".join(dict.fromkeys(one.user for one in self.triggers if one.user)) or None

    @property
    def rule(self) -> str | None:
        return next((trigger.rule for trigger in self.triggers if trigger.rule), None)


class Triggers:
    """Times are uptime in seconds, which no change of the clock affects."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pending: dict[Trigger, None] = {}
        self._ticket = 0
        self._first_s = self._due_s = 0.0

    def add(self, trigger: Trigger, uptime_s: float) -> int:
        """Returns a ticket. The first run to report one as high has seen this trigger."""
        with self._lock:
            if not self._pending:
                self._first_s = self._due_s = uptime_s
            self._pending[trigger] = None
            latest = self._first_s + _LONGEST_WAIT_S
            self._due_s = min(max(self._due_s, uptime_s + trigger.wait_s), latest)
            self._ticket += 1
            return self._ticket

    def is_due(self, uptime_s: float, *, expecting_more: bool = False) -> bool:
        due_s = self._first_s + _LONGEST_WAIT_FOR_FILES_S if expecting_more else self._due_s
        return bool(self._pending) and uptime_s >= due_s

    @property
    def pending(self) -> tuple[Trigger, ...]:
        with self._lock:
            return tuple(self._pending)

    def take(self, earlier: Batch | None = None) -> Batch:
        """`earlier` is a batch whose run was abandoned."""
        with self._lock:
            triggers = dict.fromkeys(earlier.triggers if earlier else ()) | self._pending
            self._pending = {}
            return Batch(self._ticket, tuple(triggers))
