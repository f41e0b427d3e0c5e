"""Keeps a copy of the plan in force in the state directory."""

from collections.abc import Callable

from trunkline.errors import InputError
from trunkline.formats.atomic import check_writable, write_atomically
from trunkline.service.config import Config
from trunkline.service.journal import Journal, Trouble
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.store.files import StoredFile

_REWRITE_AFTER_S = 5.0


class PlanCopy:
    def __init__(self, journal: Journal, uptime: Callable[[], float]) -> None:
        self._journal, self._uptime = journal, uptime
        self._written: StoredFile | None = None
        self._rewrite_at_s = 0.0

    def follow(self, current: KeptPlan | None, config: Config) -> None:
        file = current.files["plan"] if current else None
        if file is None or file is self._written or self._uptime() < self._rewrite_at_s:
            return
        sources, path = config.sources, config.plan_file
        try:
            check_writable(path, filter(None, (sources.network, sources.demands)))
            write_atomically(path, file.chunks())
        except InputError as error:
            self._rewrite_at_s = self._uptime() + _REWRITE_AFTER_S
            self._journal.raise_alarm(Trouble.PLAN_FILE, f"The plan file is out of date: {error}")
        else:
            self._written = file
            self._journal.clear_alarm(Trouble.PLAN_FILE, "The plan file is up to date again.")
