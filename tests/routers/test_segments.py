import random
from collections import Counter
from itertools import islice, product

import networkx as nx
import pytest

from tests.routers.forwarding import Forwarding
from trunkline.model.network import LAN_METRIC, Link, Network, Node
from trunkline.routers.segments import Segment, Segmenter, Unpinnable


def random_network(chance: random.Random) -> Network:
    """In floats 0.1 + 0.2 is not 0.3."""
    nodes = [Node(str(n), node_sid=100 + n if chance.random() < 0.8 else None) for n in range(6)]
    links = [
        Link(
            f"link{n}",
            *chance.sample(range(6), 2),
            capacity_mbps=1,
            metric=chance.choice([0.1, 0.1, 0.2, 0.3, 0.4]),
            adjacency_sid=200 + n if chance.random() < 0.7 else None,
        )
        for n in range(14)
    ]
    return Network(tuple(nodes), tuple(links))


def test_lists_pin_the_path_and_none_is_shorter():
    outcomes = Counter()
    for seed in range(40):
        chance = random.Random(seed)
        network = random_network(chance)
        down = {link.id for link in chance.sample(network.links, seed % 3)}
        routers, segmenter = Forwarding(network, down), Segmenter(network, down)
        for edges in islice(nx.all_simple_edge_paths(routers.graph, "0", list("345"), 4), 8):
            path = tuple(link for _, _, link in edges)
            labels = [network.links[network.link_index[link]].adjacency_sid for link in path]
            labels += [network.nodes[int(far)].node_sid for _, far, _ in edges]
            stacks = (
                stack
                for depth in range(1, len(path) + 1)
                for stack in product(filter(None, labels), repeat=depth)
            )
            best = next((stack for stack in stacks if routers.ways("0", stack) == {path}), None)
            if best is None:
                with pytest.raises(Unpinnable):
                    segmenter.segments(path)
            else:
                found = [segment.label for segment in segmenter.segments(path)]
                assert (routers.ways("0", found), len(found)) == ({path}, len(best))
            outcomes[len(best or ())] += 1
    assert min(outcomes[depth] for depth in range(4)) >= 5


NODES = tuple(Node(name, node_sid=16001 + at) for at, name in enumerate("ABC"))
TIED = (Link("A->B", 0, 1, 1, 0.1), Link("B->C", 1, 2, 1, 0.2), Link("A->C", 0, 2, 1, 0.3))


def test_a_link_that_is_down_breaks_a_tie():
    network, path = Network(NODES, TIED), ["A->B", "B->C"]
    assert Segmenter(network).segments(path) == (Segment(16002, "B"), Segment(16003, "C"))
    assert Segmenter(network, {"A->C"}).segments(path) == (Segment(16003, "C"),)


def test_leaving_a_lan_costs_nothing():
    links = (
        Link("A->lan", 0, 3, 1, 10),
        Link("lan->B", 3, 1, 1, LAN_METRIC),
        Link("A->B", 0, 1, 1, 10, adjacency_sid=24),
    )
    segmenter = Segmenter(Network((*NODES, Node("lan")), links))
    assert segmenter.segments(["A->B"]) == (Segment(24, "B", "A->B"),)


@pytest.mark.parametrize(
    ("nodes", "path", "down", "reason"),
    [
        (NODES, ["A->B", "B->C"], (), "needs 2 SIDs, and the limit is 1"),
        (NODES, ["A->C"], (), "A->C is not the only shortest path"),
        (NODES, ["A->C"], {"A->C"}, "A->C is down"),
        (NODES, ["A->D"], (), "no link A->D"),
        (tuple(map(Node, "ABC")), ["A->B"], (), "B has no node_sid"),
    ],
)
def test_reasons(nodes, path, down, reason):
    with pytest.raises(Unpinnable, match=reason):
        Segmenter(Network(nodes, TIED), down).segments(path, max_depth=1)
