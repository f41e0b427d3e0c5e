"""The random networks have what section 3.2 of the paper says of its own."""

import networkx as nx
import numpy as np
import pytest

from benchmarks.random_networks import LOADS, random_network


@pytest.fixture(params=[(n, seed) for n in (10, 50, 300) for seed in range(3)], ids=str)
def drawn(request):
    nodes, seed = request.param
    drawn = random_network(nodes, seed)
    assert len(drawn.network.nodes) == nodes
    return drawn


def test_network_is_connected_with_no_loop_or_repeated_link(drawn):
    graph = nx.DiGraph((link.source, link.target) for link in drawn.network.links)
    assert len(graph) == len(drawn.network.nodes)
    assert nx.is_strongly_connected(graph)
    assert graph.number_of_edges() == len(drawn.network.links)
    assert nx.number_of_selfloops(graph) == 0


def test_trunks_mesh_40_to_60_percent_of_the_nodes(drawn):
    trunks = drawn.trunks(0.5)
    edges = set(trunks.source)
    assert 0.4 <= len(edges) / len(drawn.network.nodes) <= 0.6
    pairs = sorted(zip(trunks.source, trunks.target, strict=True))
    assert pairs == sorted((one, other) for one in edges for other in edges - {one})


def test_metric_is_inverse_to_capacity(drawn):
    network = drawn.network
    assert len(set(network.capacities)) > 1
    products = network.metrics * network.capacities
    assert products == pytest.approx(products[0])


@pytest.mark.parametrize(("name", "share"), [("medium", 0.4), ("high", 0.7)])
def test_load_is_a_share_of_the_first_hop_capacity(drawn, name, share):
    trunks = drawn.trunks(LOADS[name])
    edges = set(trunks.source)
    throughput = sum(link.capacity_mbps for link in drawn.network.links if link.source in edges)
    assert trunks.bandwidth_mbps.sum() == pytest.approx(share * throughput)


def test_the_seed_decides_network_and_traffic():
    first, again, other = (random_network(50, seed) for seed in (1, 1, 2))
    assert first.network == again.network != other.network
    assert np.array_equal(first.shares, again.shares)
