"""Runs the daemon on a temporary site, with the simulator in a thread beside it."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import structlog

from trunkline.cli.client.discovery import discover
from trunkline.cli.live_demo.api import Api, NoAnswer
from trunkline.cli.live_demo.browser import open_browser
from trunkline.cli.live_demo.simulator import STEPS_PER_HOUR, Simulator
from trunkline.cli.live_demo.site import BOOKINGS, STEP_S, create_demo_site
from trunkline.cli.process import collect_garbage_as_usual
from trunkline.cli.terminal import show, tell
from trunkline.errors import InputError
from trunkline.formats.atomic import explaining_write_errors
from trunkline.service.api.keyring import FIRST_FILE
from trunkline.service.api.listener import listen
from trunkline.service.config import ApiSettings, read_config
from trunkline.service.daemon import serve
from trunkline.service.listen import Address
from trunkline.service.logs import logging_to
from trunkline.service.threads import alongside

_USUAL = Address(ApiSettings.host, ApiSettings.port)
_FIRST_STEP = 21 * STEPS_PER_HOUR // 2
"""At 10:30, which leaves a visitor time to look round before the surge."""
_STANDARD_ERROR, _BETWEEN_TRIES_S, _LONGEST_STOP_S = 2, 0.2, 2.0


def serve_demo(address: Address | None) -> None:
    """Returns on a signal to stop."""
    tell("Planning the example site. The first time, compiling the solver takes a while.")
    collect_garbage_as_usual()
    if address is None and _is_free(_USUAL):
        try:
            return _serve_at(_USUAL)
        except InputError:
            if _is_free(_USUAL):  # Or else another program was quicker.
                raise
    return _serve_at(address or _USUAL._replace(port=0))


def _is_free(address: Address) -> bool:
    with suppress(InputError), listen(*address):
        return True
    return False


def _serve_at(address: Address) -> None:
    with _temporary_site() as config, logging_to(_STANDARD_ERROR) as log, _simulating(config):
        # The console has the whole log, which here would scroll the address away.
        level = structlog.make_filtering_bound_logger(logging.WARNING)
        serve(config, address, structlog.wrap_logger(log, processors=[], wrapper_class=level))


@contextmanager
def _temporary_site() -> Iterator[Path]:
    with explaining_write_errors(Path("the temporary folder")):
        folder = TemporaryDirectory(prefix="trunkline-demo-", ignore_cleanup_errors=True)
    with folder:
        yield create_demo_site(Path(folder.name))


@contextmanager
def _simulating(config: Path) -> Iterator[None]:
    simulator = Simulator(read_config(config).sources, lambda text: tell(f"Simulated: {text}"))
    with alongside("simulator", lambda stop: _simulate(simulator, config, stop), _LONGEST_STOP_S):
        yield


def _simulate(simulator: Simulator, config: Path, stop: threading.Event) -> None:
    while not (admin := _once_planned(config)):
        if stop.wait(_BETWEEN_TRIES_S):
            return
    api = admin
    with suppress(NoAnswer):
        # With a token of its own, the log tells its bookings from a visitor's.
        token = admin.call("tokens", {"name": "traffic-simulator", "role": "admin"})["token"]
        api = Api(admin.url, token)
        for booking in BOOKINGS:
            api.call("bookings", booking)
        simulator.push(api, _FIRST_STEP)
    if not stop.is_set():
        _invite(f"{admin.url}/#token={admin.token}", config)
        _play(simulator, api, stop)


def _once_planned(config: Path) -> Api | None:
    with suppress(InputError, NoAnswer):
        endpoint = discover(config, None, read_config(config).state_directory / FIRST_FILE, None)
        if (api := Api(endpoint.url, endpoint.token)).call("status")["plan"]:
            return api
    return None


def _invite(address: str, config: Path) -> None:
    with suppress(InputError, BrokenPipeError):  # As after `| head`, which is no reason to stop.
        show(
            "The console of the example site is at this address, which signs you in:",
            "",
            f"  {address}",
            "",
            "The daemon is real, and the traffic is simulated. A day of it passes in five minutes,",
            "with a surge and a link failure, so the rules here wait seconds instead of minutes.",
            f"Commands work too: trunkline status -c {config}",
            "Ctrl-C stops the demo, and removes that site with your changes to it.",
        )
    open_browser(address, config.parent)


def _play(simulator: Simulator, api: Api, stop: threading.Event) -> None:
    """It counts steps and not time, so a slow or suspended machine misses no event."""
    step, took_s, failed = _FIRST_STEP + 1, 0.0, 0
    while not stop.wait(max(STEP_S - took_s, STEP_S / 2)):
        began_s = time.monotonic()
        try:
            simulator.push(api, step)
            step, failed = step + 1, 0
        except NoAnswer as error:
            if (failed := failed + 1) == 3:
                tell(f"The simulated traffic does not reach the daemon: {error}")
        took_s = time.monotonic() - began_s
