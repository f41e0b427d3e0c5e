"""The daemon's life: start, reload and stop."""

import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from trunkline import __version__
from trunkline.errors import InputError
from trunkline.service import systemd
from trunkline.service.config import Config, read_config
from trunkline.service.controller import Controller, system_clock
from trunkline.service.front import Front
from trunkline.service.journal import Journal, Trouble
from trunkline.service.listen import Address
from trunkline.service.logs import Logger
from trunkline.service.loop import Loop
from trunkline.service.metrics import Metrics
from trunkline.service.preflight import check_secrets, check_state_directory
from trunkline.service.signals import Signals
from trunkline.service.store.database import DATABASE_NAME, Database
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.lock import owning
from trunkline.service.webhook import Webhook

_WARNINGS = (Kind.WAITING, Kind.ROLLED_BACK, Kind.PAUSED, Kind.ALERT)
_ERRORS = (Kind.FAILED, Kind.ALARM)
# A request takes the interpreter's lock many times, and each may wait this long for a busy thread.
_TURN_S = 0.001
_NOT_FOR_WORKERS = (*systemd.VARIABLES, "TRUNKLINE_LDAP_PASSWORD")


def serve(config_file: Path, listen: Address | None, log: Logger) -> None:
    """Returns on a signal to stop. Raises InputError if there is no plan and none can be made."""
    signals, environment = Signals(), dict(os.environ)
    for name in _NOT_FOR_WORKERS:
        os.environ.pop(name, None)
    notifier = systemd.Notifier(environment)
    read = partial(read_config, config_file, listen, environment)
    config = read()
    check_secrets(config)
    check_state_directory(config, config_file)
    with ExitStack() as stack:
        stack.enter_context(owning(config.state_directory))
        database = stack.enter_context(closing(Database(config.state_directory / DATABASE_NAME)))
        webhook = stack.enter_context(closing(Webhook(config.webhook, log)))
        journal = Journal(database, system_clock, config.keep_decisions)
        journal.listeners += [partial(_log, log), webhook.hear]
        journal.note(Decision(Kind.STARTED, f"Started Trunkline {__version__}."))
        controller = stack.enter_context(closing(Controller(config, journal, log.info)))
        metrics = Metrics(controller, webhook)
        sys.setswitchinterval(_TURN_S)
        with (
            controller.pilot.stepping(),
            controller.fleet.running(),
            closing(Front(controller, metrics.render, log)) as front,
        ):
            front.refresh()
            notifier.ready()
            loop = Loop(controller, signals, notifier, metrics.stepped, log)
            while not (request := loop.until_signal()).stop:
                notifier.reloading()
                _reload(controller, front, webhook, read, log)
                notifier.ready()
            notifier.stopping()
        journal.note(Decision(Kind.STOPPED, f"Stopped on {request.cause}."))


def _reload(
    controller: Controller, front: Front, webhook: Webhook, read: Callable[[], Config], log: Logger
) -> None:
    journal, old = controller.journal, controller.config
    try:
        new = read()
        usable = replace(new, state_directory=old.state_directory, api=old.api)
        check_secrets(usable)
        front.refresh()
        controller.reconfigure(usable)
    except Exception as error:
        if not isinstance(error, InputError):
            log.error("Reloading failed.", exc_info=True)
        journal.raise_alarm(Trouble.CONFIG, f"The old configuration stays in force: {error}")
        return
    webhook.settings = new.webhook
    journal.clear_alarm(Trouble.CONFIG, "The configuration is valid again.")
    changed = {
        "state_directory": new.state_directory != old.state_directory,
        "api.listen": (new.api.host, new.api.port) != (old.api.host, old.api.port),
        "api.certificate": new.api.certificate != old.api.certificate,
        "api.key": new.api.key != old.api.key,
    }
    text = "Reloaded the configuration."
    if keys := [key for key, differs in changed.items() if differs]:
        text += f" A change of {', '.join(keys)} needs a restart."
    journal.note(Decision(Kind.RELOADED, text, "SIGHUP"))


def _log(log: Logger, time: datetime, decision: Decision) -> None:
    fields = {key: value for key, value in vars(decision).items() if value and key != "text"}
    kind = decision.kind
    say = log.error if kind in _ERRORS else log.warning if kind in _WARNINGS else log.info
    say(decision.text, **fields | {"kind": str(kind)})
