"""The daemon's life: start, signals and stop."""

import signal
from queue import SimpleQueue

from trunkline import __version__
from trunkline.service.config import Config
from trunkline.service.logs import Logger
from trunkline.service.runs import Runs
from trunkline.service.schedule import repeating


def serve(config: Config, log: Logger) -> None:
    """Returns on a signal to stop. Raises what made the first run fail."""
    # Unlike an Event, a SimpleQueue may be used from a signal handler.
    endings: SimpleQueue[signal.Signals | Exception] = SimpleQueue()
    stops = [signal.SIGTERM, signal.SIGINT]
    # A closed terminal must not end the process in mid-write. Under nohup it ends nothing.
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        stops.append(signal.SIGHUP)
    for number in stops:
        signal.signal(number, lambda received, _: endings.put(signal.Signals(received)))
    runs = Runs(config, log)

    def run() -> None:
        try:
            runs.run()
        except Exception as error:
            endings.put(error)

    log.info(
        f"Started Trunkline {__version__}.",
        plan_file=str(config.plan_file),
        interval_seconds=config.interval.total_seconds(),
    )
    with repeating(run, config.interval):
        ending = endings.get()
        runs.stop()
    if isinstance(ending, Exception):
        raise ending
    log.info(f"Stopped on {ending.name}.")
