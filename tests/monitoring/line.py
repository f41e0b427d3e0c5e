"""A small network with two ways from A to C, and a monitor that follows it."""

import time
from datetime import UTC, datetime, timedelta

import numpy as np

from trunkline.model.configuration import Configuration
from trunkline.model.demands import Trunks
from trunkline.model.network import Link, Network, Node
from trunkline.model.plan import Lsps
from trunkline.model.routing import Routing
from trunkline.monitoring.monitor import Monitor
from trunkline.monitoring.settings import MonitoringSettings


def network_of(*ids, names=None):
    nodes = sorted({end for one in ids for end in (one[0], one[3])})
    links = (
        Link(one, nodes.index(one[0]), nodes.index(one[3]), 1000, 1, name=(names or {}).get(one))
        for one in ids
    )
    return Network(tuple(map(Node, nodes)), tuple(links))


NETWORK = network_of("A->B", "B->C", "A->C", "B->A")
# A to B in BE, A to C in EF, and A to C in BE, which has a path through B and a direct one.
TRUNKS = Trunks.unconstrained(
    ("EF", "BE"), *map(np.array, ([0, 0, 0], [1, 2, 2], [1, 0, 1], [100.0, 50, 200]))
)
CONFIGURATION = Configuration.without_policy(NETWORK, TRUNKS)
PATHS = Lsps(*map(np.array, ([0, 1, 2, 2], [100.0, 50, 200, 0], [0, 1, 2, 4, 5], [0, 2, 0, 1, 2])))
THROUGH_B, DIRECT = (Routing(PATHS, np.array([1.0, 1, 1 - part, part])) for part in (0, 1))


def at(seconds):
    return datetime(2030, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def now():
    return datetime.now(UTC)


def monitor_of(table=None, folder=None, since=None, clock=now):
    monitor = Monitor(MonitoringSettings.model_validate(table or {}, context=folder), clock)
    monitor.follow(NETWORK, CONFIGURATION, THROUGH_B, since or now())
    return monitor


def eventually(look, seconds=20):
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return found
