"""Writing every router's file, as a worker process carries it out."""

import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from trunkline.errors import InputError
from trunkline.routers.driver import Change, DeviceError
from trunkline.routers.files import FilesDriver
from trunkline.routers.wanted import Goal, intents
from trunkline.service.workers import Notes


class Written(NamedTuple):
    lsp_counts: dict[str, int]
    """By node."""
    processor_s: float


@dataclass(frozen=True)
class FileTask:
    goal: Goal
    directory: Path

    def __call__(self, notes: Notes) -> Written:
        os.nice(5)  # Runs come first, but at the lowest priority a busy machine would starve it.
        driver, wanted = FilesDriver(self.directory), intents(self.goal)
        try:
            for intent in wanted.values():
                driver.apply(intent, Change())
        except DeviceError as error:
            raise InputError(str(error)) from None
        counts = {node: len(intent.lsps) for node, intent in wanted.items()}
        return Written(counts, time.process_time())
