"""Demands that an operator has put in the place of the configured ones."""

import threading
from collections.abc import Callable
from dataclasses import replace

from trunkline.service.journal import Journal
from trunkline.service.planning_task import PlanningTask
from trunkline.service.refusals import NotFound
from trunkline.service.store import files
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.files import StoredFile
from trunkline.service.workers import Worker

_LONGEST_CHECK_S = 300.0


class UploadedDemands:
    def __init__(self, journal: Journal, task: Callable[[], PlanningTask]) -> None:
        self._journal, self._task = journal, task
        self._lock = threading.Lock()
        with journal.database.reading() as connection:
            self.in_use = files.held(connection, "demands") is not None

    def set(self, user: str, content: bytes | None) -> Decision:
        """Checks and stores them, or with None withdraws them."""
        upload, text = None, "The configured demands hold again."
        if content is not None:
            upload = StoredFile.of("uploaded-demands.csv", [content])
            task = replace(self._task(), uploaded_demands=upload, in_force=None)
            Worker(task.check, _LONGEST_CHECK_S, lambda _: None).future.result()
            text = "Uploaded demands replace the configured ones until they are withdrawn."
        decision = Decision(Kind.DEMANDS, text, "request", user=user)
        with self._lock:
            if upload is None and not self.in_use:
                raise NotFound("no demands are uploaded")
            with self._journal.recording() as transaction:
                files.hold(transaction.connection, "demands", upload)
                transaction.decisions.append(decision)
            self.in_use = upload is not None
        return decision
