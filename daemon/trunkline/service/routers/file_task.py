"""Writing every router's file, as a worker process carries it out."""

import os
from dataclasses import dataclass
from pathlib import Path

from trunkline.errors import InputError
from trunkline.routers.driver import Change, DeviceError
from trunkline.routers.files import FilesDriver
from trunkline.routers.wanted import Goal, intents
from trunkline.service.workers import Notes


@dataclass(frozen=True)
class FileTask:
    goal: Goal
    directory: Path

    def __call__(self, notes: Notes) -> dict[str, int]:
        """Returns how many LSPs each node's file has."""
        os.nice(19)  # Runs come first.
        driver, wanted = FilesDriver(self.directory), intents(self.goal)
        try:
            for intent in wanted.values():
                driver.apply(intent, Change())
        except DeviceError as error:
            raise InputError(str(error)) from None
        return {node: len(intent.lsps) for node, intent in wanted.items()}
