from itertools import permutations
from typing import Any

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trunkline.model.gravity import gravity_demands
from trunkline.model.network import Link, Network, Node


def network_of(count: int, arcs: list[tuple[int, int, int]]) -> Network:
    links = (Link(str(at), *arc, metric=1.0) for at, arc in enumerate(arcs))
    return Network(tuple(Node(str(at)) for at in range(count)), tuple(links))


def star(leaves: int) -> Network:
    arcs = [arc for leaf in range(1, leaves + 1) for arc in ((0, leaf, 10), (leaf, 0, 10))]
    return network_of(leaves + 1, arcs)


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7), st.integers(0, 3)), max_size=25))
def test_the_mesh_covers_the_mutually_reachable_pairs(arcs: list[tuple[int, int, int]]) -> None:
    arcs = [(0, 1, 1), (1, 0, 1), *arcs]
    graph = nx.DiGraph((tail, head) for tail, head, capacity in arcs if capacity)
    parts = nx.strongly_connected_components(graph)
    rows = gravity_demands(network_of(8, arcs), total_mbps=500).rows
    pairs = list(zip(rows.source.tolist(), rows.target.tolist(), strict=True))
    assert pairs == sorted(pair for part in parts for pair in permutations(part, 2))
    assert rows.bandwidth_mbps.sum() == pytest.approx(500)
    assert rows.bandwidth_mbps.min() > 0


def test_the_seed_decides_the_variation() -> None:
    first, again, other = (
        gravity_demands(star(4), total_mbps=1, seed=seed).rows.bandwidth_mbps for seed in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist()


def test_the_node_with_most_capacity_sends_most() -> None:
    rows = gravity_demands(star(10), total_mbps=100).rows
    assert np.bincount(rows.source, rows.bandwidth_mbps).argmax() == 0


def test_classes_share_the_total() -> None:
    rows = gravity_demands(star(3), total_mbps=100, class_shares={"be": 3, "EF": 1, "AF1": 0}).rows
    assert rows.classes == ("EF", "BE")
    assert np.bincount(rows.traffic_class, rows.bandwidth_mbps) == pytest.approx([25, 75])


@pytest.mark.parametrize(
    ("network", "options", "complaint"),
    [
        (network_of(2, [(0, 1, 5)]), {}, "reach each other"),
        (star(2300), {}, "the limit is 5,000,000"),
        (star(2), {"total_mbps": float("nan")}, "above zero"),
        (star(2), {"class_shares": {"EF": -1}}, "share"),
    ],
)
def test_refusals(network: Network, options: dict[str, Any], complaint: str) -> None:
    with pytest.raises(ValueError, match=complaint):
        gravity_demands(network, **{"total_mbps": 1} | options)
