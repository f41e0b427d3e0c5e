"""Steps the controller, and vouches for it to the watchdog."""

import time
from collections.abc import Callable

from trunkline.errors import InputError
from trunkline.service.controller import Controller
from trunkline.service.logs import Logger
from trunkline.service.signals import Request, Signals
from trunkline.service.store.database import StorageError
from trunkline.service.systemd import Notifier

_STEP_S, _BETWEEN_COMPLAINTS_S = 0.05, 30.0


class Loop:
    def __init__(
        self,
        controller: Controller,
        signals: Signals,
        notifier: Notifier,
        stepped: Callable[[], None],
        log: Logger,
    ) -> None:
        self._controller, self._signals, self._notifier = controller, signals, notifier
        self._stepped, self._log = stepped, log
        self._complain_at_s = 0.0

    def until_signal(self) -> Request:
        """Raises InputError only if the inputs give no plan and there is none."""
        while True:
            self._step()
            if request := self._signals.wait(_STEP_S):
                return request

    def _step(self) -> None:
        try:
            self._controller.step()
        except Exception as error:
            view = self._controller.custody.view
            is_bad_input = isinstance(error, InputError) and not isinstance(error, StorageError)
            if is_bad_input and not (view.current or view.waiting):
                raise
            if time.monotonic() >= self._complain_at_s:
                self._complain_at_s = time.monotonic() + _BETWEEN_COMPLAINTS_S
                self._log.error(f"A step of the control loop failed: {error!r}", exc_info=True)
            self._notifier.status(f"The control loop fails: {error!r}")
        else:
            self._stepped()
            self._notifier.status(_status(self._controller))
            if self._controller.pilot.check_stepping():
                self._notifier.alive()


def _status(controller: Controller) -> str:
    standing, alarms = controller.custody.view.standing, controller.journal.alarms
    parts = [
        f"Plan {standing.plan} in force ({standing.configuration})" if standing.plan else "No plan",
        standing.waiting and f"plan {standing.waiting} waits",
        standing.paused and "paused",
        standing.held and "held after a rollback",
        controller.runs.running and "dimensioning",
        alarms and f"alarms: {', '.join(alarms)}",
    ]
    return "; ".join(part for part in parts if isinstance(part, str))
