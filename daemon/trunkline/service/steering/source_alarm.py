"""The alarm about sources of measurements. A short lapse and a one-off push raise none."""

from datetime import datetime

from trunkline.model.wording import first_few
from trunkline.monitoring.health import Health, State
from trunkline.monitoring.monitor import Monitor
from trunkline.monitoring.readings import Source
from trunkline.service.journal import Journal, Trouble

_PATIENCE_INTERVALS = 2


class SourceAlarm:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._bad_since: dict[str, datetime] = {}
        self._named: list[str] = []
        self._pushes: tuple[datetime, datetime] | None = None
        """The first and the last of those that came without a gap."""
        self._expects_pushes = False

    def check(self, monitor: Monitor, now: datetime) -> None:
        bad = [
            one
            for one in monitor.health(now)
            if self._counts(one, monitor) and one.state in (State.FAILED, State.SILENT)
        ]
        self._bad_since = {
            one.source: min(self._bad_since.get(one.source, now), now) for one in bad
        }
        patience = _PATIENCE_INTERVALS * monitor.settings.interval
        lasting = [one for one in bad if now - self._bad_since[one.source] >= patience]
        # The sentences change all the time, so only another set of sources is news.
        if (names := [one.source for one in lasting]) == self._named:
            return
        self._named = names
        if lasting:
            text = f"No measurements come from {first_few(names)}. {lasting[0].sentence}"
            self._journal.raise_alarm(Trouble.MONITORING, text)
        else:
            self._journal.clear_alarm(Trouble.MONITORING, "No source of measurements is missing.")

    def forget_pushes(self) -> None:
        self._pushes, self._expects_pushes = None, False

    def _counts(self, health: Health, monitor: Monitor) -> bool:
        """Pushes are expected once they have kept coming for as long as a reading lasts."""
        if health.source != Source.PUSH:
            return True
        first, last = self._pushes or (health.time, health.time)
        lifetime = monitor.settings.lifetime
        self._pushes = first if health.time - last <= lifetime else health.time, health.time
        self._expects_pushes |= health.time - self._pushes[0] >= lifetime
        return self._expects_pushes
