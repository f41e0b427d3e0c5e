"""Where nodes and links are drawn, with coordinates and without."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from trunkline.maps.drawing import draw
from trunkline.maps.layout import SIZE
from trunkline.model.network import Link, Network, Node


def network_of(nodes, edges):
    nodes = [one if isinstance(one, Node) else Node(str(one)) for one in nodes]
    at = {node.name: place for place, node in enumerate(nodes)}
    ways = [way for a, b in edges for way in ((str(a), str(b)), (str(b), str(a)))]
    links = []
    for place, (a, b) in enumerate(ways):
        before = ways[:place].count((a, b))
        links.append(Link(f"{a}->{b}" + f"#{before + 1}" * bool(before), at[a], at[b], 100, 1))
    return Network(tuple(nodes), tuple(links))


def places(nodes, edges):
    return {node.name: (node.x, node.y) for node in draw(network_of(nodes, edges)).nodes}


def test_coordinates_give_a_map_with_north_up_and_true_proportions():
    nodes = [Node("west", 60, 0), Node("east", 60, 20), Node("north", 65, 10), Node("s", 55, 10)]
    at = places(nodes, [("west", "east"), ("north", "s")])
    # At 60 degrees north, 20 degrees of longitude are as long as 10 of latitude.
    assert at == {"west": (0, 500), "east": (1000, 500), "north": (500, 0), "s": (500, 1000)}


def test_a_network_across_the_date_line_stays_in_one_piece():
    nodes = [Node("Tokyo", 36, 140), Node("Honolulu", 21, -158), Node("Seattle", 48, -122)]
    at = places(nodes, [("Tokyo", "Honolulu"), ("Honolulu", "Seattle")])
    assert sorted(at, key=at.get) == ["Tokyo", "Honolulu", "Seattle"]


@pytest.mark.parametrize("unknown", [Node("between"), Node("between", 0, 0)])
def test_a_node_without_coordinates_goes_among_its_neighbours(unknown):
    nodes = [Node("A", 50, 0), Node("B", 50, 10), unknown, Node("island")]
    at = places([*nodes, Node("C", 50, 30)], [("A", "between"), ("between", "B"), ("B", "C")])
    assert at["A"][0] < at["between"][0] < at["B"][0]
    assert at["island"][1] > at["between"][1]


def test_without_coordinates_distances_follow_those_in_the_network():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 9))
    drawing = draw(network_of(graph, graph.edges))
    drawn = pdist([(node.x, node.y) for node in drawing.nodes])
    assert not drawing.geographic
    assert np.corrcoef(drawn, squareform(nx.floyd_warshall_numpy(graph)))[0, 1] > 0.95


def test_one_more_node_leaves_the_picture_as_it_was():
    graph = nx.connected_watts_strogatz_graph(40, 4, 0.05, seed=1)
    before, after = places(graph, graph.edges), places([*graph, "new"], [*graph.edges, (0, "new")])
    moves = [np.hypot(*np.subtract(before[name], after[name])) for name in before]
    assert np.median(moves) < SIZE / 10


@pytest.mark.parametrize("seed", range(25))
def test_any_network_fits_the_sheet_with_its_nodes_apart_in_any_order_of_its_file(seed):
    chance = random.Random(seed)
    graph = nx.gnm_random_graph(chance.randint(2, 60), chance.randint(0, 90), seed)
    cities = [(chance.uniform(-90, 90), chance.uniform(-180, 180)) for _ in range(seed % 7 + 1)]
    known = chance.choice([0, 0.7, 1])
    nodes = [Node(str(x), *(chance.choice(cities) * (chance.random() < known))) for x in graph]
    at = places(nodes, edges := list(graph.edges))
    points = np.array(list(at.values()))
    assert (points.min(), points.max()) == (0, SIZE)
    assert pdist(points).min() > 10
    assert places(chance.sample(nodes, len(nodes)), chance.sample(edges, len(edges))) == at


def test_directions_meet_in_the_middle_and_parallel_links_fan_out():
    network = network_of("AB", [("A", "B"), ("B", "A"), ("A", "B")])
    links = draw(network).links
    assert len({(link.x, link.y) for link in links}) == 3
    for link in links:
        back = links[link.reverse]
        assert (back.source, back.x, back.y) == (link.target, link.x, link.y)
    assert draw(Network(network.nodes, network.links[:1])).links[0].reverse is None


@pytest.mark.parametrize("names", ["", "A"])
def test_a_network_with_nothing_to_lay_out(names):
    drawing = draw(network_of(names, []))
    assert (drawing.width, drawing.height, len(drawing.nodes)) == (0, 0, len(names))
