"""SR-MPLS forwarding with equal-cost splitting, in exact arithmetic and without our own code."""

from collections.abc import Collection, Sequence
from fractions import Fraction

import networkx as nx

from trunkline.model.network import Network

Way = tuple[str, ...]


class Forwarding:
    def __init__(self, network: Network, down: Collection[str] = ()) -> None:
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(node.name for node in network.nodes)
        self.node_of = {node.node_sid: node.name for node in network.nodes if node.node_sid}
        for link in network.links:
            if link.id not in down:
                ends = network.nodes[link.source].name, network.nodes[link.target].name
                cost = Fraction(str(link.metric))
                self.graph.add_edge(*ends, link.id, weight=cost, sid=link.adjacency_sid)
        self._distance = dict(nx.all_pairs_dijkstra_path_length(self.graph))

    def ways(self, at: str, labels: Sequence[int]) -> set[Way]:
        """Every sequence of links that a packet with these labels may take."""
        if not labels:
            return {()}
        goal = self.node_of.get(labels[0])
        if goal == at:
            return self.ways(at, labels[1:])
        found = set()
        for _, far, link, data in self.graph.out_edges(at, keys=True, data=True):
            onward = self._distance[far].get(goal)
            if data["sid"] == labels[0]:
                found |= {(link, *rest) for rest in self.ways(far, labels[1:])}
            elif onward is not None and onward + data["weight"] == self._distance[at][goal]:
                found |= {(link, *rest) for rest in self.ways(far, labels)}
        return found or {("dropped",)}
