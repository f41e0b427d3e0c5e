"""The peers solve the same problem as Trunkline, or a race against them would mean nothing."""

from functools import partial

import numpy as np
import pytest

from benchmarks.instances import INSTANCES, TOLERANCE
from benchmarks.peers import arc_lp, column_generation
from trunkline.model.demands import Trunks
from trunkline.model.network import Link, Network, Node

each_peer = pytest.mark.parametrize(
    "peer", [partial(arc_lp, time_limit=600.0), column_generation], ids=["arc", "columns"]
)


@each_peer
@pytest.mark.parametrize("name", ["Abilene", "Ntt", "Geant2012"])
def test_peer_reaches_the_listed_optimum(peer, name, shared):
    result = peer(*INSTANCES[name].read(shared), TOLERANCE)
    assert result.max_utilization == pytest.approx(INSTANCES[name].min_max, rel=TOLERANCE)


@each_peer
def test_peer_splits_over_parallel_links_and_a_detour(peer):
    ends = [(0, 1, 100.0), (0, 1, 50.0), (0, 2, 50.0), (2, 1, 80.0), (1, 0, 10.0)]
    links = tuple(Link(f"L{number}", *end, 1.0) for number, end in enumerate(ends))
    network = Network(tuple(map(Node, "ABC")), links)
    zero = np.zeros(1, np.int64)
    trunks = Trunks.unconstrained(("BE",), zero, zero + 1, zero, np.array([150.0]))
    result = peer(network, trunks, TOLERANCE)
    assert result.max_utilization == pytest.approx(150 / (100 + 50 + 50), rel=TOLERANCE)


def test_arc_lp_counts_as_its_cap_when_it_runs_out_of_time(shared):
    result = arc_lp(*INSTANCES["synth50"].read(shared), TOLERANCE, time_limit=1e-6)
    assert (result.seconds, result.max_utilization) == (1e-6, None)
