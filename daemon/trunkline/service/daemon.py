"""The daemon's life: start, the control loop, signals, reload and stop."""

import signal
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from queue import Empty, SimpleQueue

from trunkline import __version__
from trunkline.errors import InputError
from trunkline.service.config import Config, read_config
from trunkline.service.controller import Controller, system_clock
from trunkline.service.journal import Journal, Trouble
from trunkline.service.logs import Logger
from trunkline.service.store.database import DATABASE_NAME, Database, StorageError
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.lock import owning

_STEP_S = 0.05
_WARNINGS = (Kind.WAITING, Kind.ROLLED_BACK, Kind.PAUSED)
_ERRORS = (Kind.FAILED, Kind.ALARM)


def serve(config_file: Path, log: Logger) -> None:
    """Returns on a signal to stop. Raises InputError if there is no plan and none can be made."""
    # Unlike an Event, a SimpleQueue may be used from a signal handler.
    signals: SimpleQueue[signal.Signals] = SimpleQueue()
    for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        signal.signal(number, lambda received, _: signals.put(signal.Signals(received)))
    config = read_config(config_file)
    with ExitStack() as stack:
        stack.enter_context(owning(config.state_directory))
        database = stack.enter_context(closing(Database(config.state_directory / DATABASE_NAME)))
        journal = Journal(database, system_clock, config.keep_decisions)
        journal.listeners.append(lambda time, decision: _log(log, time, decision))
        journal.note(Decision(Kind.STARTED, f"Started Trunkline {__version__}."))
        controller = stack.enter_context(closing(Controller(config, journal, log.info)))
        ending = _loop(controller, signals, config_file, log)
        journal.note(Decision(Kind.STOPPED, f"Stopped on {ending.name}."))


def _loop(
    controller: Controller, signals: SimpleQueue[signal.Signals], config_file: Path, log: Logger
) -> signal.Signals:
    last_fault = None
    while True:
        try:
            controller.step()
        except Exception as error:
            if isinstance(error, InputError) and not isinstance(error, StorageError):
                raise
            if repr(error) != last_fault:
                log.error(f"A step of the control loop failed: {error!r}", exc_info=True)
            last_fault = repr(error)
        with suppress(Empty):
            if (received := signals.get(timeout=_STEP_S)) is not signal.SIGHUP:
                return received
            _reload(controller, config_file)


def _reload(controller: Controller, config_file: Path) -> None:
    journal, old = controller.journal, controller.config
    try:
        new: Config = read_config(config_file)
        controller.reconfigure(replace(new, state_directory=old.state_directory))
    except InputError as error:
        journal.raise_alarm(Trouble.CONFIG, f"The old configuration stays in force: {error}")
        return
    journal.clear_alarm(Trouble.CONFIG, "The configuration is valid again.")
    text = "Reloaded the configuration."
    if new.state_directory != old.state_directory:
        text += " A change of state_directory needs a restart."
    journal.note(Decision(Kind.RELOADED, text, "SIGHUP"))


def _log(log: Logger, time: datetime, decision: Decision) -> None:
    fields = {key: value for key, value in vars(decision).items() if value and key != "text"}
    kind = decision.kind
    say = log.error if kind in _ERRORS else log.warning if kind in _WARNINGS else log.info
    say(decision.text, **fields | {"kind": str(kind)})
