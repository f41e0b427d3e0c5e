"""Plays the example's days to a daemon, as a collector would report them.

It only reads and pushes measurements, so it undoes nothing that a visitor does.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from trunkline.cli.live_demo.api import Api
from trunkline.cli.live_demo.counters import counters
from trunkline.errors import InputError
from trunkline.formats.inputs import read_inputs
from trunkline.formats.source import ignore
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.replay.example_day import SAMPLES_PER_HOUR, SURGE_START_S, example_day, surge_text
from trunkline.sources import Sources

STEPS_PER_HOUR = 6


class Simulator:
    def __init__(self, sources: Sources, narrate: Callable[[str], None]) -> None:
        self._sources, self._narrate = sources, narrate
        self._example = self._read()
        self._network, self._plan = self._example[0], None
        self._number, self._day = 0, example_day(*self._example)

    def push(self, api: Api, step: int) -> None:
        """Reports that step, counted from the first midnight. Raises NoAnswer."""
        number, step_of_day = divmod(step, 24 * STEPS_PER_HOUR)
        if number != self._number:
            self._number, self._day = number, example_day(*self._example, number)
        traffic, failure = self._day
        sample = step_of_day * SAMPLES_PER_HOUR // STEPS_PER_HOUR
        time_s = traffic.timeline.starts[sample]
        cut = failure.links if failure.start_s <= time_s < failure.end_s else frozenset[str]()

        status = api.call("status")
        network = self._network_for(status)
        offered = dict(zip(traffic.keys, traffic.mbps[sample].tolist(), strict=True))
        down = cut | _marked_down(network, status)
        rates = counters(network, offered, api.every("lsps"), api.every("bookings"), down)
        states = [{"link": x.id, "status": "down" if x.id in cut else "up"} for x in network.links]
        api.call("measurements", {**rates, "status": states})

        links = " and ".join(sorted(failure.links))
        events = {
            SURGE_START_S: f"{surge_text(number)}.",
            failure.start_s: f"{links} fail.",
            failure.end_s: f"{links} are repaired.",
        }
        if time_s in events:
            self._narrate(events[time_s])

    def _network_for(self, status: dict[str, Any]) -> Network:
        """A new plan may be for an edited network."""
        if (plan := status["plan"] and status["plan"]["number"]) != self._plan:
            self._plan = plan
            with suppress(InputError):  # The daemon raises the alarm.
                self._network = self._read()[0]
        return self._network

    def _read(self) -> tuple[Network, Demands]:
        return read_inputs(self._sources.network, self._sources.demands, notes=ignore)


def _marked_down(network: Network, status: dict[str, Any]) -> set[str]:
    """What a visitor says is down carries nothing, even while no new plan may come into force."""
    return {*status["links_down"], *network.link_ids_at(status["nodes_down"])}
