"""Stands in for the reconciler on a large site whose routers all only get a file.

An object for each LSP would double the daemon's memory, and collecting them would stall the API.
"""

import threading
from collections.abc import Mapping
from pathlib import Path

from trunkline.errors import InputError
from trunkline.routers.files import FilesDriver
from trunkline.routers.intent import Intent
from trunkline.routers.reconciling.snapshot import RouterState, RouterView, Snapshot
from trunkline.routers.wanted import Goal
from trunkline.service.routers.file_task import FileTask, Written
from trunkline.service.workers import Worker, WorkerFailed

LARGE_SITE_LSPS = 10_000
_REST_PER_WORK, _LONGEST_REST_S, _RETRY_S, _LONGEST_WRITING_S = 4, 300.0, 30.0, 3600.0


class FileWriter:
    def __init__(self, directory: Path) -> None:
        self.snapshot = Snapshot()
        self.lsp_counts: Mapping[str, int] = {}
        """By node, as last written."""
        self._directory = directory
        self._goal: Goal | None = None
        self._worker: Worker[Written] | None = None
        self._wake, self._stop = threading.Event(), threading.Event()
        self._lock = threading.Lock()

    def start(self) -> None:
        threading.Thread(target=self._run, name="router files", daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            self._stop.set()
            self._wake.set()
            if self._worker:
                self._worker.cancel()

    def want(self, goal: Goal) -> None:
        self._goal = goal
        self._wake.set()
        if self.snapshot.goal is None:
            self._publish(goal, RouterState.UNKNOWN)

    def _run(self) -> None:
        while self._wake.wait():
            with self._lock:
                self._wake.clear()
                if self._stop.is_set() or (goal := self._goal) is None:
                    return
                task = FileTask(goal, self._directory)
                worker = self._worker = Worker(task, _LONGEST_WRITING_S, lambda _: None)
            try:
                self.lsp_counts, processor_s = worker.future.result()
            except (InputError, WorkerFailed) as error:
                self._publish(goal, RouterState.FAILING, str(error))
                self._stop.wait(_RETRY_S)
                self._wake.set()
            else:
                self._publish(goal, RouterState.FILES)
                self._stop.wait(min(_REST_PER_WORK * processor_s, _LONGEST_REST_S))

    def _publish(self, goal: Goal, state: RouterState, detail: str = "") -> None:
        able, network = FilesDriver.abilities, goal.network
        routers = {
            node: RouterView(able, Intent(network, node), state=state, detail=detail)
            for node in network.node_index
        }
        self.snapshot = Snapshot(goal, routers)
