"""Takes in what the policy repositories report."""

from contextlib import suppress

from trunkline.errors import InputError
from trunkline.repository.feed import News
from trunkline.service.custody import Custody
from trunkline.service.enforced_rules import EnforcedRules
from trunkline.service.store.database import StorageError
from trunkline.service.workers import Notes


class PolicyListener:
    def __init__(self, rules: EnforcedRules, custody: Custody, say: Notes) -> None:
        self._rules, self._custody, self._say = rules, custody, say
        self._notes = set[str]()

    def hear(self, news: News) -> bool:
        """Whether it calls for a run. Raises InputError if it leaves nothing to plan with."""
        for note in news.notes:
            if note not in self._notes:
                self._say(note)
        self._notes = set(news.notes)
        if self._rules.good is None and self._custody.view.current is None:
            # With nothing to fall back on, only a directory is worth waiting for.
            local = (error for error in news.outages if "://" not in (error.file or ""))
            if isinstance(fatal := news.rules or next(local, None), InputError):
                raise fatal
        kept = self._custody.view.current
        is_first, must_run = not self._rules.heard, True
        with suppress(StorageError):  # It has raised its alarm, and the run will try again.
            must_run = self._rules.hear(news, kept.plan.network if kept else None)
        return must_run and not is_first
